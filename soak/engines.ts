// The servers of each engine, what is done to them, and the caches that are kept there.
import { setTimeout as sleep } from 'node:timers/promises';
import type { CacheOptions } from 'jcache';
import { startCluster } from '../test/support/hazelcast.js';
import { startRedis } from '../test/support/redis.js';
import type { CacheUnderSoak } from './service.js';

export interface Site {
  readonly url: string | undefined;
  readonly caches: readonly CacheUnderSoak[];
  /** They take turns. Each resolves when the servers run again. */
  readonly faults: Readonly<Record<string, () => Promise<unknown>>>;
  stop(): Promise<unknown>;
}

interface Server {
  kill(): Promise<unknown>;
  restart(): Promise<unknown>;
  freeze(): void;
  resume(): void;
}

const DOWN_MS = 3000;
const NEAR = { nearCache: { maxEntries: 100 } };

function cachesWith(prefix: string, common: CacheOptions, near: CacheOptions): CacheUnderSoak[] {
  const options = { ...common, timeToLive: '20s' };
  return [
    { name: `${prefix}plain`, options, tagged: false },
    { name: `${prefix}stale`, options: { ...common, timeToLive: 500 }, tagged: true, staleWhileRevalidate: 20_000 },
    { name: `${prefix}tagged`, options: { ...options, ...near }, tagged: true },
  ];
}

async function killAndRestart(server: Server): Promise<void> {
  await server.kill();
  await sleep(DOWN_MS);
  await server.restart();
}

/** Unlike a restart it keeps the entries, so that an evict which is lost shows. */
async function freeze(server: Server): Promise<void> {
  server.freeze();
  await sleep(DOWN_MS);
  server.resume();
}

export const ENGINES: Record<string, () => Promise<Site>> = {
  'in-process': async () => ({
    url: undefined,
    caches: cachesWith('', { maxEntries: 100 }, { storeByValue: true }),
    faults: {},
    stop: async () => {},
  }),

  async redis() {
    const server = await startRedis();
    return {
      url: server.url,
      caches: cachesWith('', {}, NEAR),
      faults: {
        'the server is killed': () => killAndRestart(server),
        'the server is frozen': () => freeze(server),
        'its connections are dropped': async () => {
          for (const type of ['pubsub', 'normal']) await server.command('CLIENT', 'KILL', 'TYPE', type);
        },
      },
      stop: () => server.kill(),
    };
  },

  async hazelcast() {
    const cluster = await startCluster({ members: 2 });
    const [first, second] = cluster.members;
    return {
      url: cluster.url,
      caches: (['map', 'cache'] as const).flatMap((structure) => cachesWith(`${structure}-`, { structure }, NEAR)),
      faults: {
        'the first member is killed': () => killAndRestart(first),
        'a member is frozen': () => freeze(second),
        'the second member is killed': () => killAndRestart(second),
        'a member is stopped gracefully': () => first.kill('SIGTERM').then(() => first.restart()),
        'both members are killed': () => cluster.restart(),
      },
      stop: () => cluster.stop(),
    };
  },
};
