import type { KeyId } from '@jcache/cache-api';

/**
 * Chooses which entry a full store drops. Entries are known by slot: a small integer, counted up from 0 and reused
 * once its entry is gone.
 */
export interface Policy {
  /** A new entry. The store calls `evict` afterwards, for as long as it is over a bound. */
  insert(slot: number, id: KeyId): void;
  /** A read or an update. This runs on every hit. */
  access(slot: number): void;
  /** The entry was removed or has expired. */
  remove(slot: number): void;
  /** Picks a victim and forgets it. Straight after an `insert` it spares that entry, unless it is the only one. */
  evict(): number;
}

export interface PolicyContext {
  /** The bound on entries; `Infinity` where only bytes are bounded. Memory must follow the entries, not this. */
  readonly maxEntries: number;
  /** The key in an occupied slot, which includes one that is being removed or evicted. */
  idAt(slot: number): KeyId;
}
