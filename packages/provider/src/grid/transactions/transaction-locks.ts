import type { KeyId } from '@jcache/cache-api';
import type { Hold } from '../map/hold.js';
import type { MapLocks } from '../map/locks.js';
import { deadlock } from './errors.js';

const ownersByMap = new WeakMap<object, Map<KeyId, TransactionLocks>>();

function ownersOf(table: object): Map<KeyId, TransactionLocks> {
  if (!ownersByMap.has(table)) ownersByMap.set(table, new Map());
  return ownersByMap.get(table)!;
}

/** The key locks of one transaction, which it takes one at a time. */
export class TransactionLocks {
  private readonly holds: Hold[] = [];
  private wanted: { readonly table: MapLocks; readonly id: KeyId } | undefined;

  /** Waits until `signal` aborts. Among the transactions of one instance, it refuses a wait that could never end. */
  async acquire(table: MapLocks, id: KeyId, signal: AbortSignal): Promise<Hold> {
    this.wanted = { table, id };
    try {
      if (this.waitsForItself()) throw deadlock(table.name);
      const hold = (await table.acquire(id, { timeout: Infinity, signal }))!;
      if (signal.aborted) {
        await hold.release();
        throw signal.reason;
      }
      this.holds.push(hold);
      ownersOf(table).set(id, this);
      return hold;
    } finally {
      this.wanted = undefined;
    }
  }

  async release(): Promise<void> {
    const holds = this.holds.splice(0);
    for (const { table, id } of holds) if (ownersOf(table).get(id) === this) ownersOf(table).delete(id);
    await Promise.allSettled(holds.map((hold) => hold.release()));
  }

  private get blocker(): TransactionLocks | undefined {
    return this.wanted && ownersOf(this.wanted.table).get(this.wanted.id);
  }

  /** Only a new wait can close a circle, so any circle passes through this one. */
  private waitsForItself(): boolean {
    let other = this.blocker;
    while (other !== undefined && other !== this) other = other.blocker;
    return other === this;
  }
}
