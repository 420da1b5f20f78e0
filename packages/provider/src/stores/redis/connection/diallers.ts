import { createCluster, type RedisClusterType } from '@redis/client';
import type { RemoteOptions } from '../../engine.js';
import { formatAddress, type Access, type Address, type Target } from '../target.js';
import { borrowedDialler } from './borrowed.js';
import { sentinelDialler } from './sentinel.js';
import { clientOptions, clientWire, clusterWire, connectTo, requireMaster, type Dialler } from './wire.js';

function serverDialler(address: Address, access: Access, { holdsProcess }: RemoteOptions): Dialler {
  return {
    description: `Redis at ${formatAddress(address)}`,
    clustered: false,
    database: access.database ?? 0,
    async dial(life) {
      const client = await connectTo(address, access, life, holdsProcess);
      await requireMaster(client);
      return clientWire(client);
    },
  };
}

/** The driver finds the nodes and follows redirections. When any master fails, it starts afresh. */
function clusterDialler(seeds: readonly Address[], access: Access, { holdsProcess }: RemoteOptions): Dialler {
  let learned: Address[] = [];
  return {
    description: `Redis Cluster at ${seeds.map(formatAddress).join(', ')}`,
    clustered: true,
    database: 0,
    async dial(life) {
      const cluster = createCluster({
        rootNodes: [...seeds, ...learned].map((address) => clientOptions(access, life, address)),
        defaults: clientOptions(access, life),
        commandOptions: { timeout: 0 },
      }) as unknown as RedisClusterType;
      let lastError: unknown;
      cluster.on('error', (error) => (lastError = error)).on('node-error', life.end);
      if (!holdsProcess) cluster.on('node-connect', () => cluster.masters.forEach(({ client }) => client?.unref()));
      life.onEnd(() => cluster.destroy());
      // The driver's own error says only that no node answered.
      await cluster.connect().catch((error: unknown) => Promise.reject(lastError ?? error));
      if (cluster.masters.length === 0) throw new Error('no node serves any slot');
      learned = cluster.masters.map(({ host, port }) => ({ host, port }));
      return clusterWire(cluster);
    },
  };
}

export function diallerFor(target: Target, options: RemoteOptions): Dialler {
  switch (target.kind) {
    case 'server':
      return serverDialler(target.nodes[0], target.access, options);
    case 'cluster':
      return clusterDialler(target.nodes, target.access, options);
    case 'sentinel':
      return sentinelDialler(target, options);
    case 'client':
      return borrowedDialler(target.client);
  }
}
