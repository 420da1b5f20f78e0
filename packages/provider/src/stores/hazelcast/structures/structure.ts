import type { CacheOptions } from '@jcache/cache-api';
import type { StoreSpec } from '../../engine.js';
import type { StoreEvent } from '../../store.js';
import type { Feed } from '../connection/subscriptions.js';
import type { DistributedObject } from '../protocol/client-messages.js';
import type { Cursor, Page, Pair } from '../protocol/message.js';

/** Where a cache's entries are. A map has no prefix. */
export interface CacheAddress {
  readonly kind: 'map' | 'cache';
  readonly prefix: string;
  readonly name: string;
}

/** What to store, and how long the members keep it, in whole milliseconds from 1. */
export interface Placement {
  readonly raw: Buffer;
  readonly ttl: number;
  /** An entry that exists keeps its deadline. Only for a structure with exact expiry. */
  readonly keepsDeadline?: boolean;
}

export interface Change {
  readonly type: StoreEvent['type'];
  readonly key: Buffer;
  readonly value: Buffer | null;
  readonly previous: Buffer | null;
}

export interface ChangeListener {
  onChange(change: Change): void;
  /** Copies of the key's entry are void, although it had none to change. */
  onVoid?(key: Buffer): void;
  onAll?(): void;
}

export type DeclaredTypes = Pick<CacheOptions, 'keyType' | 'valueType'>;

/** What an ICache and an IMap can both do, on keys and values as Data. Bulk methods take any number. */
export interface Structure {
  readonly address: CacheAddress;
  readonly object: DistributedObject;
  /**
   * True if the members keep deadlines to the millisecond, and can keep one through a write and move it in a read.
   * Otherwise they drop an entry up to a second early.
   */
  readonly hasExactExpiry: boolean;

  /** Makes sure that it exists, and gives the types that the cluster has for it. */
  setUp(spec: StoreSpec): Promise<DeclaredTypes>;

  /** With exact expiry, `renew` becomes the entry's lifetime. */
  get(key: Buffer, renew: number | undefined): Promise<Buffer | null>;
  getAll(keys: readonly Buffer[], renew: number | undefined): Promise<Pair[]>;
  /** A read that renews nothing. */
  peek(key: Buffer): Promise<Buffer | null>;
  peekAll(keys: readonly Buffer[]): Promise<Pair[]>;
  /** When the members will drop an entry that holds `raw`, if that can be known. */
  deadlineOf(key: Buffer, raw: Buffer): Promise<number | undefined>;
  /** Without the entries that the members take as expired. */
  page(partition: number, cursor: Cursor, size: number): Promise<Page>;

  /** Whether an application holds the key's lock, so that a write would wait on the member. Only a map has locks. */
  isLocked?(key: Buffer): Promise<boolean>;

  /** Gives what it replaced. */
  put(key: Buffer, placement: Placement): Promise<Buffer | null>;
  putAll(entries: readonly (readonly [Buffer, Placement])[]): Promise<void>;
  /** Writes only if the key holds `expected`, stamps aside. */
  swap(key: Buffer, expected: Buffer | null, placement: Placement): Promise<boolean>;
  setTtl(key: Buffer, ttl: number): Promise<void>;

  remove(key: Buffer): Promise<Buffer | null>;
  removeIfSame(key: Buffer, expected: Buffer): Promise<boolean>;
  /** Gives the values that it removed. */
  removeAll(keys: readonly Buffer[]): Promise<Buffer[]>;
  clear(): Promise<void>;
  /** Voids the copies of an entry that the members may have dropped without an event. */
  voidCopies(key: Buffer): Promise<void>;

  feeds(listener: ChangeListener, withValues: boolean): Feed[];
}
