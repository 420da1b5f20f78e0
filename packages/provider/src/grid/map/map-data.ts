// The port between a map's semantics and where its entries are.
import type { Awaitable, KeyId } from '@jcache/cache-api';
import type { Change } from '../../cache/write-behind-queue.js';
import type { BatchOutcome } from '../../cache/write-through.js';
import type { StoredEntry, StoreEvent, Unsubscribe } from '../../stores/store.js';
import type { GiveWay } from './call-order.js';

/** Milliseconds, where `Infinity` means never and `undefined` the map's own. */
export interface EntryTimes {
  readonly ttl?: number;
  readonly maxIdle?: number;
}

/** A key's lock against other processes. */
export interface Grip {
  /** What the owner's requests for the key carry. */
  readonly thread: number;
  isHeld(): boolean;
  /** False if it had been lost. */
  release(): Awaitable<boolean>;
}

/** The right to store a loaded value, which a write by any process takes away. */
export interface LoadRight {
  stands(): Awaitable<boolean>;
  /** Stores the value if the right stands and the key has no entry. */
  commit(value: unknown): Awaitable<unknown>;
  release(): Awaitable<void>;
}

export interface MapObserver {
  /** In process it is called in the middle of the change, with the very values that the map holds. */
  onEvent(event: StoreEvent): void;
  /** Entries went with no event for each. */
  onCleared(): void;
}

export interface JournalRecord extends StoreEvent {
  readonly sequence: number;
}

export interface Journal {
  partitionCount(): number;
  /** The oldest sequence that a partition still has, and the one that it will give next. */
  bounds(partition: number): Awaitable<{ oldest: number; next: number }>;
  read(partition: number, from: number, most: number): Awaitable<JournalRecord[]>;
}

export interface NumberedChange extends Change {
  /** What `Backlog.note` gave for it. */
  readonly number?: number;
}

/** What all processes have queued for a map's store. */
export interface Backlog {
  /** Call it under the key's lock, before the change is queued for up to `delay` milliseconds. */
  note(change: Change, delay: number): Promise<number>;
  /** The key's latest change; `stored` if the store has that, though older ones are still queued. */
  latest(id: KeyId): Promise<Change | 'stored' | undefined>;
  /** Has `write` write those changes that no later one has overtaken. `onDone` is told before the cluster is. */
  write<C extends NumberedChange>(
    batch: readonly C[],
    write: (changes: readonly C[]) => Promise<BatchOutcome<C>>,
    onDone: (change: C) => void,
  ): Promise<BatchOutcome<C>>;
}

/** A change of one key is made only under that key's `Grip`, and takes away the right of earlier loads to store. */
export interface MapData {
  /** Whether the values that it gives are its own, and so must be copied for a reader. */
  readonly sharesValues: boolean;
  /** `undefined` where it is known to be off. */
  readonly journal: Journal | undefined;
  /** Only where there are other processes. */
  readonly backlog?: Backlog;

  /** It counts as an access. */
  get(id: KeyId): Awaitable<StoredEntry | undefined>;
  getAll(ids: readonly KeyId[]): Awaitable<StoredEntry[]>;
  size(): Awaitable<number>;
  scan(): Iterable<readonly StoredEntry[]> | AsyncIterable<readonly StoredEntry[]>;
  observe(observer: MapObserver): Awaitable<Unsubscribe>;

  /** Throws for a value that `put` would refuse, before a store hears of it. */
  check(value: unknown): Awaitable<unknown>;
  put(id: KeyId, value: unknown, times: EntryTimes, grip: Grip): Awaitable<void>;
  remove(id: KeyId, grip: Grip): Awaitable<void>;
  evict(id: KeyId, grip: Grip): Awaitable<boolean>;
  /** Drops all but the keys that are locked, here or elsewhere. Gives those that have an entry. */
  clear(lockedHere: ReadonlySet<KeyId>): Awaitable<KeyId[]>;
  destroy(): Awaitable<void>;

  /** `undefined` while another process is loading the key. */
  claim(id: KeyId): Awaitable<LoadRight | undefined>;
  /** Waits up to `timeout` milliseconds, or until `checkStop` throws. This process asks for a key only once at a time. */
  grip(id: KeyId, timeout: number, checkStop: () => void, giveWay?: GiveWay): Awaitable<Grip | undefined>;
  isGripped(id: KeyId): Awaitable<boolean>;
  /** Runs a change so that no cache of this process changes the keys meanwhile. */
  inTurn<T>(ids: readonly KeyId[], change: () => Promise<T>, giveWay?: GiveWay): Promise<T>;
  close(): Awaitable<void>;
}
