import { ignore } from '@jcache/cache-api';
import { mapBounded } from '../../stores/hazelcast/batches.js';
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import type { ClusterData } from '../map/cluster-data.js';
import type { NativeGrip } from '../map/cluster-grips.js';
import { isIndexFailure } from '../map/cluster-indexes.js';
import { inDoubt } from './errors.js';
import type { PendingChange } from './map-view.js';
import { RemoteTransaction } from './remote-transaction.js';

/**
 * Applies changes in one two-phase transaction of the members, which lasts only this long. Each request carries the
 * thread that holds its key already, and so never waits: a waiting one would block a thread of the member.
 */
export async function commitOnCluster(
  connection: Connection,
  changes: readonly PendingChange[],
  requireLocks: () => void,
): Promise<void> {
  const dataOf = ({ core }: PendingChange): ClusterData => core.data as ClusterData;
  const endClaim = (change: PendingChange): Promise<void> =>
    dataOf(change).endClaim(dataOf(change).keys.encode(change.id));
  const writes = await mapBounded(changes, async (change) => {
    if (change.removed) return void (await endClaim(change));
    return dataOf(change).prepareWithoutIdle(change.id, change.value, change.times!, change.hold.grip);
  });

  const transaction = await RemoteTransaction.begin(connection);
  try {
    for (const [index, change] of changes.entries()) {
      const { remote, keys } = dataOf(change);
      const [key, write, { thread }] = [keys.encode(change.id), writes[index], change.hold.grip];
      await (write
        ? transaction.put(remote.name, key, write.raw, write.ttl, thread)
        : transaction.delete(remote.name, key, thread));
    }
    requireLocks();
  } catch (error) {
    await transaction.rollback().catch(ignore);
    throw error;
  }
  try {
    await transaction.commit();
  } catch (error) {
    if (!isIndexFailure(error)) {
      transaction.rollback().catch(ignore);
      throw inDoubt(error);
    }
    // The members have applied the changes, and one only by half. The keys are still ours, so all are made again.
    const repeat = ([index, change]: [number, PendingChange]): Promise<void> => {
      const [data, write, { grip }] = [dataOf(change), writes[index], change.hold];
      return write ? data.send(write, grip.thread) : data.remove(change.id, grip);
    };
    const tries = await Promise.allSettled([...changes.entries()].map(repeat));
    for (const each of tries) if (each.status === 'rejected') throw inDoubt(each.reason);
  } finally {
    for (const { core, id } of changes) core.revokeLoads(id);
    // Loads that began during the commit may have read older values too. And the commit leaves each lock blocking
    // readers, until it is taken anew. The outcome stands whatever becomes of these.
    const finish = (change: PendingChange): Promise<unknown> =>
      Promise.all([endClaim(change), (change.hold.grip as NativeGrip).extend()]);
    await mapBounded(changes, finish).catch(ignore);
  }
}
