import { messageOf, type Logger } from '@jcache/cache-api';
import type { GridHost } from '../grid-context.js';
import { isInDoubt } from './errors.js';
import type { MapView, PendingChange } from './map-view.js';

/** Carries a transaction's changes to the maps' stores, and then into the maps: all of them or none. */
export async function commit(views: readonly MapView[], host: GridHost): Promise<void> {
  const holds = views.flatMap((view) => view.holds);
  const requireLocks = (): void => holds.forEach((hold) => hold.requireUsable());
  const byName = [...views].sort((a, b) => (a.core.name < b.core.name ? -1 : 1));
  const committing = inTurn(byName, async () => {
    requireLocks();
    for (const view of views) await view.requireUnchanged();
    const stored: PendingChange[] = [];
    try {
      for (const view of views) await store(view, stored);
      await apply(
        views.flatMap((view) => view.changes),
        host,
        requireLocks,
      );
    } catch (error) {
      for (const change of stored) await reconcile(change, !isInDoubt(error), host.logger);
      throw error;
    }
  });
  await Promise.all([committing, ...holds.map((hold) => hold.outlast(committing))]);
}

function inTurn([view, ...rest]: readonly MapView[], work: () => Promise<void>): Promise<void> {
  if (view === undefined) return work();
  return view.core.data.inTurn(
    view.holds.map(({ id }) => id),
    () => inTurn(rest, work),
  );
}

/** Adds those that the store took to `stored`. */
async function store({ core: { persistence }, changes }: MapView, stored: PendingChange[]): Promise<void> {
  if (!persistence?.writes) return;
  for (const removes of [false, true]) {
    const batch = changes.filter(({ removed }) => removed === removes);
    if (batch.length === 0) continue;
    const { completed, failure } = await persistence.write(batch);
    for (const change of completed) stored.push(change);
    if (failure) throw failure;
  }
}

async function apply(changes: readonly PendingChange[], host: GridHost, requireLocks: () => void): Promise<void> {
  if (changes.length === 0) return;
  if (host.connection)
    return (await import('./cluster-commit.js')).commitOnCluster(host.connection, changes, requireLocks);
  // In process each takes effect before it returns, so no other task runs in between.
  await Promise.all(changes.map((change) => change.core.apply(change)));
}

/** A store knows nothing of transactions. It is given the former value back, or else the map must load from it anew. */
async function reconcile({ core, id, hold, before }: PendingChange, undoes: boolean, logger: Logger): Promise<void> {
  const report = (error: unknown): void =>
    logger.error(`Map '${core.name}': its store may keep a change of a transaction that failed. ${messageOf(error)}`);
  let isUndone = false;
  if (undoes) {
    const restoring = { id, removed: before === undefined, value: before };
    const failure = hold.grip.isHeld() ? (await core.persistence!.write([restoring])).failure : hold.lost();
    if (failure) report(failure);
    isUndone = failure === undefined;
  }
  // A key with no entry may be loading the value that was taken back, and an eviction ends that.
  if (isUndone && before !== undefined) return;
  core.revokeLoads(id);
  await Promise.resolve(core.data.evict(id, hold.grip)).catch(report);
}
