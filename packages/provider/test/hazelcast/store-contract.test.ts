import { requireJava, sharedCluster } from '../../../../test/support/hazelcast.js';
import { realTime, storeContract } from '../conformance/store-contract.js';
import { connect, STRUCTURES } from './support.js';

describe('the Hazelcast store', () => {
  const backends: any[] = [];
  let opened = 0;

  before(async function () {
    requireJava(this);
    const cluster = await sharedCluster();
    backends.push(await connect(cluster), await connect(cluster));
  });

  after(() => Promise.all(backends.map((backend) => backend.shutdown())));

  for (const { structure, title } of STRUCTURES) {
    storeContract({
      name: title,
      time: realTime(),
      shared: true,
      openEngine: () => backends[opened++ % 2].openEngine({ prefix: '/hz/', structure }),
    });
  }
});
