// Each remote engine as one server behind a proxy.
import type { CacheOptions } from 'jcache';
import { requireJava, startCluster } from '../support/hazelcast.js';
import { Proxy } from '../support/proxy.js';
import { requireRedis, startRedis, type TestRedis } from '../support/redis.js';

export interface Site {
  /** Through the proxy. */
  readonly url: string;
  /** Past the proxy, until the first reconnect. */
  readonly directUrl: string;
  readonly proxy: Proxy;
  readonly server: { kill(): Promise<unknown>; restart(): Promise<unknown>; freeze(): void; resume(): void };
  readonly redis?: TestRedis;
}

export interface FaultEngine {
  readonly name: string;
  /** The kinds of cache that it has, with the options that choose them. */
  readonly kinds: Readonly<Record<string, CacheOptions>>;
  require(context: Mocha.Context): void;
  start(): Promise<Site>;
}

export const ENGINES: FaultEngine[] = [
  {
    name: 'Redis',
    kinds: { Redis: {} },
    require: requireRedis,
    async start() {
      const server = await startRedis();
      const proxy = await Proxy.start(server.port);
      return { url: `redis://127.0.0.1:${proxy.port}`, directUrl: server.url, proxy, server, redis: server };
    },
  },
  {
    name: 'Hazelcast',
    kinds: { 'an IMap': { structure: 'map' }, 'an ICache': { structure: 'cache' } },
    require: requireJava,
    async start() {
      let proxy!: Proxy;
      const cluster = await startCluster({ publicPort: async (port) => (proxy = await Proxy.start(port)).port });
      const [server] = cluster.members;
      return {
        url: cluster.url,
        directUrl: `hazelcast://127.0.0.1:${server.port}/${cluster.clusterName}`,
        proxy,
        server,
      };
    },
  },
];
