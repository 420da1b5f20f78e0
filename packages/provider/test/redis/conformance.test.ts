import { randomUUID } from 'node:crypto';
import { requireRedis, sharedRedis, startRedisCluster } from '../../../../test/support/redis.js';
import { realTime, storeContract } from '../conformance/store-contract.js';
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
    });
    after(() => servers?.stop());

    storeContract({
      name,
      shared: true,
      time: realTime(),
      openEngine: () => engineWith({ url: servers.url, settings: servers.redis, namespace }),
    });
  });
}
