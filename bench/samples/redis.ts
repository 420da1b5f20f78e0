import { bentocache, cacheManager, driver, peer } from './libraries.js';
import { countHits, type Call } from './measure.js';
import { fetchUser, LIFETIME_SECONDS, type Samples, type User } from './workload.js';

const { createClient } = driver<typeof import('@redis/client')>('@redis/client');

/** The server is the benchmark's own, so each sample may empty it. */
function onEmptyServer(create: (url: string) => Promise<Call>): Samples[string] {
  return async (url) => {
    const admin = await createClient({ url }).connect();
    await admin.flushAll();
    await admin.configResetStat();
    return countHits(await create(url), async () => Number(/keyspace_hits:(\d+)/.exec(await admin.info('stats'))![1]));
  };
}

async function rawClient(url: string): Promise<Call> {
  const client = await createClient({ url }).connect();
  return async (id) => {
    const text = await client.get(`user:${id}`);
    if (text !== null) return JSON.parse(text) as User;
    const user = await fetchUser(id);
    await client.setEx(`user:${id}`, LIFETIME_SECONDS, JSON.stringify(user));
    return user;
  };
}

async function bentocacheOnRedis(url: string, enableAutoPipelining: boolean): Promise<Call> {
  const { redisDriver } = await peer('bentocache/drivers/redis');
  const { hostname: host, port } = new URL(url);
  const connection = { host, port: Number(port), enableAutoPipelining };
  return bentocache((store) => store.useL2Layer(redisDriver({ connection })));
}

export const samples: Samples = {
  jcache: onEmptyServer(async (url) => (await import('./jcache.js')).remoteCall(url)),
  raw: onEmptyServer(rawClient),
  bentocache: onEmptyServer((url) => bentocacheOnRedis(url, false)),
  'bentocache, pipelining': onEmptyServer((url) => bentocacheOnRedis(url, true)),
  'cache-manager': onEmptyServer(async (url) => cacheManager([(await peer('@keyv/redis')).createKeyv(url)])),
};
