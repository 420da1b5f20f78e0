import { randomUUID } from 'node:crypto';
import { Caching, createCacheManager } from 'jcache';
import { requireRedis, sharedRedis, startRedisCluster } from '../../../../test/support/redis.js';
import { realTime, storeContract } from '../conformance/store-contract.js';
import { conformanceSuite } from '../conformance/suite.js';
import { engineWith } from './support.js';

const TOPOLOGIES = {
  Redis: async () => ({ url: (await sharedRedis()).url, redis: {}, stop() {} }),
  'a Redis Cluster': async () => {
    const { nodes, stop } = await startRedisCluster();
    return { url: nodes[0].url, redis: { cluster: true }, stop };
  },
};

for (const [name, start] of Object.entries(TOPOLOGIES)) {
  describe(name, () => {
    const namespace = randomUUID();
    let servers;
    before(async function () {
      requireRedis(this);
      this.timeout(60_000);
      servers = await start();
      process.env.JCACHE_URL = servers.url; // The provider's default URI.
    });
    after(() => {
      delete process.env.JCACHE_URL;
      return servers?.stop();
    });

    storeContract({
      name,
      shared: true,
      time: realTime(),
      openEngine: () => engineWith({ url: servers.url, settings: servers.redis, namespace }),
    });

    const openManager = () =>
      createCacheManager({ url: servers.url, redis: servers.redis, namespace, requestTimeout: 10_000 });
    const provider = () => ({
      provider: Caching.getCachingProvider('redis'),
      uris: [`${servers.url}/1`, `${servers.url}/2`] as const,
      properties: { 'jcache.namespace': namespace, 'jcache.request.timeout': 10_000 },
      storesByReference: false,
    });
    conformanceSuite({
      name,
      time: realTime(),
      openManager,
      openPeer: openManager,
      unsupported: { storeByValue: false },
      exempt: {
        'STO-3': 'a remote cache holds copies',
        'STA-3': 'the server evicts, by its own bound, and tells nobody',
      },
      provider: name === 'Redis' ? provider : undefined,
    });
  });
}
