import type { Awaitable } from '@jcache/cache-api';
import type { Coding } from '../messaging/coding.js';
import type { Watch } from '../messaging/listeners.js';

export interface QueueChange<Stored> {
  readonly isAddition: boolean;
  /** Absent if the watcher asked for no items. */
  readonly item?: Stored;
}

/** A queue on one engine. Nothing here waits for an item or for room. */
export interface QueueStore<Stored> {
  readonly coding: Coding<Stored>;
  /** Whether other processes change it too. */
  readonly isRemote: boolean;
  /** All or none. */
  addAll(items: Stored[]): Awaitable<boolean>;
  /** If it fails and the items come after all, they go to `onLate`. */
  drain(most: number, onLate: (items: Stored[]) => void): Awaitable<Stored[]>;
  peek(): Awaitable<Stored | undefined>;
  remove(item: Stored): Awaitable<boolean>;
  toArray(): Awaitable<Stored[]>;
  size(): Awaitable<number>;
  remainingCapacity(): Awaitable<number>;
  clear(): Awaitable<void>;
  destroy(): Awaitable<void>;
  changes(withItems: boolean): Watch<QueueChange<Stored>>;
}
