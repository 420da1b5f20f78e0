import { Hazelcast, HazelcastClient, type HazelcastInstance } from 'jcache';
import { requireJava, sharedCluster } from '../../../../test/support/hazelcast.js';
import { clientInstance } from '../hazelcast/support.js';

export { uniqueName } from '../conformance/rules.js';

export interface Grid {
  readonly remote: boolean;
  instance: HazelcastInstance;
  /** A second instance on the same data. */
  other: HazelcastInstance;
}

/** Runs one suite in process and on the shared two-member cluster. */
export function onBothEngines(title: string, suite: (grid: Grid) => void) {
  for (const remote of [false, true]) {
    describe(`${title} ${remote ? 'on a cluster' : 'in process'}`, () => {
      const grid = { remote } as Grid;
      before(async function () {
        if (remote) requireJava(this);
        const clusterName = `grid ${title}`;
        const cluster = remote ? await sharedCluster() : undefined;
        grid.instance = await (cluster ? clientInstance(cluster) : Hazelcast.newHazelcastInstance({ clusterName }));
        grid.other = await (cluster ? clientInstance(cluster) : HazelcastClient.newHazelcastClient({ clusterName }));
      });
      after(() => Promise.all([grid.other?.shutdown(), grid.instance?.shutdown()]));
      suite(grid);
    });
  }
}
