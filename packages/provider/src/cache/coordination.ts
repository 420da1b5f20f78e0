import type { Store } from '../stores/store.js';
import { KeyLocks } from './key-locks.js';
import { LoadTable } from './loads/load-table.js';

/** Who in this process is changing or loading a store's keys. */
interface Coordination {
  readonly locks: KeyLocks;
  readonly loads: LoadTable;
}

const byStore = new WeakMap<Store, Coordination>();

/** The managers and maps of one in-process member share its stores, and so must share this. */
export function coordinationOf(store: Store): Coordination {
  if (!byStore.has(store)) byStore.set(store, { locks: new KeyLocks(), loads: new LoadTable() });
  return byStore.get(store)!;
}
