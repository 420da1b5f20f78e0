import { inBatches } from '../batches.js';
import type { Connection } from '../connection/connection.js';
import type { Feed } from '../connection/subscriptions.js';
import type { DistributedObject } from './client-messages.js';
import {
  EVENT_FIELDS,
  fixed,
  method,
  readBoolean,
  readData,
  readDataList,
  readPage,
  readPairs,
  removal,
  text,
  type Cursor,
  type Page,
  type Pair,
} from './message.js';

const MAP = 1;
const PUT = method(MAP, 1, 'll');
const GET = method(MAP, 2, 'l', 'retryable');
const REMOVE = method(MAP, 3, 'l');
const REPLACE_IF_SAME = method(MAP, 5, 'l');
const REMOVE_IF_SAME = method(MAP, 8, 'l');
const DELETE = method(MAP, 9, 'l');
const PUT_IF_ABSENT = method(MAP, 14, 'll');
const TRY_LOCK = method(MAP, 17, 'llll', 'retryable');
const IS_LOCKED = method(MAP, 18, '', 'retryable');
const UNLOCK = method(MAP, 19, 'll', 'retryable');
const ADD_ENTRY_LISTENER = method(MAP, 25, 'bib');
const GET_ENTRY_VIEW = method(MAP, 29, 'l', 'retryable');
const EVICT = method(MAP, 30, 'l');
const GET_ALL = method(MAP, 35, '', 'retryable');
const ENTRY_SET = method(MAP, 37, '', 'retryable');
const KEYS_WHERE = method(MAP, 38, '', 'retryable');
const ENTRIES_WHERE = method(MAP, 40, '', 'retryable');
const ADD_INDEX = method(MAP, 41);
const PUT_ALL = method(MAP, 44, 'b');
const CLEAR = method(MAP, 45);
const FETCH_ENTRIES = method(MAP, 56, 'i', 'retryable');
const REMOVE_WHERE = method(MAP, 62);
const SET_TTL = method(MAP, 67, 'l');
const PUT_WITH_MAX_IDLE = method(MAP, 68, 'lll');
const SET_WITH_MAX_IDLE = method(MAP, 71, 'lll');

const INDEX_TYPES = { SORTED: 0, HASH: 1 };

/** As a time to live: whatever the map's config says. */
export const CONFIGURED_TTL = -1;
/** As a time to live or to idle: for ever, whatever the map's config says. */
export const NO_TTL = 0;

export const MapEventType = {
  ADDED: 1,
  REMOVED: 2,
  UPDATED: 4,
  EVICTED: 8,
  EXPIRED: 16,
  EVICT_ALL: 32,
  CLEAR_ALL: 64,
  MERGED: 128,
  LOADED: 512,
} as const;
const ALL_EVENTS = Object.values(MapEventType).reduce<number>((flags, type) => flags | type, 0);

interface MapEvent {
  readonly type: number;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly oldValue: Buffer | null;
}

/**
 * An IMap's messages, on keys and values as Data. A write waits while its key is locked under another `thread`, which
 * is any number from `Connection.uniqueNumber`. A `ttl` is in whole milliseconds.
 */
export class RemoteMap implements DistributedObject {
  readonly service = 'hz:impl:mapService';
  private readonly frame: Buffer;

  constructor(
    private readonly connection: Connection,
    readonly name: string,
  ) {
    this.frame = text(name);
  }

  get(key: Buffer, thread = 0): Promise<Buffer | null> {
    return this.connection.send(GET([this.frame, key], thread), key, readData);
  }

  /** The value and when it expires by the member's clock. It neither counts as an access nor calls a loader. */
  view(key: Buffer, thread = 0): Promise<{ value: Buffer; expires: number } | undefined> {
    return this.connection.send(GET_ENTRY_VIEW([this.frame, key], thread), key, ({ parts }) => {
      if (parts[0] === null) return undefined;
      const [fields, , value] = parts[0] as Buffer[];
      const expires = Number(fields.readBigInt64LE(16));
      return { value, expires: expires > 0 && expires <= Number.MAX_SAFE_INTEGER ? expires : Infinity };
    });
  }

  async getAll(keys: readonly Buffer[]): Promise<Pair[]> {
    const groupOf = (key: Buffer): number => this.connection.partitionOf(key);
    const send = (batch: Buffer[]): Promise<Pair[]> =>
      this.connection.send(GET_ALL([this.frame, batch]), batch[0], readPairs);
    return (await inBatches(keys, { groupOf }, send)).flat();
  }

  /** Gives the former value. */
  put(key: Buffer, value: Buffer, ttl: number, thread = 0): Promise<Buffer | null> {
    return this.connection.send(PUT([this.frame, key, value], thread, ttl), key, readData);
  }

  /** Gives the former value. */
  putWithMaxIdle(key: Buffer, value: Buffer, ttl: number, maxIdle: number, thread = 0): Promise<Buffer | null> {
    return this.connection.send(PUT_WITH_MAX_IDLE([this.frame, key, value], thread, ttl, maxIdle), key, readData);
  }

  async set(key: Buffer, value: Buffer, ttl: number, maxIdle: number, thread = 0): Promise<void> {
    await this.connection.send(SET_WITH_MAX_IDLE([this.frame, key, value], thread, ttl, maxIdle), key);
  }

  /** Gives the value that stood in the way. */
  putIfAbsent(key: Buffer, value: Buffer, ttl: number, thread = 0): Promise<Buffer | null> {
    return this.connection.send(PUT_IF_ABSENT([this.frame, key, value], thread, ttl), key, readData);
  }

  /** The keys must all be of one partition. The entries get the configured lifetime. */
  async putAll(pairs: readonly Pair[]): Promise<void> {
    // Without the flag, which Java's putAll sets too, an update is reported as an addition.
    await this.connection.send(PUT_ALL([this.frame, pairs.flat()], true), pairs[0][0]);
  }

  /** The entry gets the configured lifetime. */
  replaceIfSame(key: Buffer, expected: Buffer, value: Buffer, thread = 0): Promise<boolean> {
    return this.connection.send(REPLACE_IF_SAME([this.frame, key, expected, value], thread), key, readBoolean);
  }

  /** It always acts as thread 0, so it waits for any lock on the key. */
  setTtl(key: Buffer, ttl: number): Promise<boolean> {
    return this.connection.send(SET_TTL([this.frame, key], ttl), key, readBoolean);
  }

  /** Gives the former value. */
  remove(key: Buffer, thread = 0): Promise<Buffer | null> {
    return this.connection.send(REMOVE([this.frame, key], thread), key, readData);
  }

  async delete(key: Buffer, thread = 0): Promise<void> {
    await this.connection.send(DELETE([this.frame, key], thread), key);
  }

  evict(key: Buffer, thread = 0): Promise<boolean> {
    return this.connection.send(EVICT([this.frame, key], thread), key, readBoolean);
  }

  removeIfSame(key: Buffer, expected: Buffer, thread = 0): Promise<boolean> {
    return this.connection.send(REMOVE_IF_SAME([this.frame, key, expected], thread), key, readBoolean);
  }

  async removeWhere(predicate: Buffer): Promise<void> {
    await this.connection.send(REMOVE_WHERE([this.frame, predicate]));
  }

  /** Locked keys stay. */
  async clear(): Promise<void> {
    await this.connection.send(CLEAR([this.frame]));
  }

  /** Waits up to `wait` milliseconds. The member rounds the lease up to seconds. */
  tryLock(key: Buffer, thread: number, lease: number, wait: number): Promise<boolean> {
    const request = TRY_LOCK([this.frame, key], thread, lease, wait, this.connection.uniqueNumber());
    return this.connection.send(request, key, readBoolean);
  }

  isLocked(key: Buffer): Promise<boolean> {
    return this.connection.send(IS_LOCKED([this.frame, key]), key, readBoolean);
  }

  /** Fails if the thread does not hold the lock. */
  async unlock(key: Buffer, thread: number): Promise<void> {
    await this.connection.send(UNLOCK([this.frame, key], thread, this.connection.uniqueNumber()), key);
  }

  entries(): Promise<Pair[]> {
    return this.connection.send(ENTRY_SET([this.frame]), undefined, readPairs);
  }

  entriesWhere(predicate: Buffer): Promise<Pair[]> {
    return this.connection.send(ENTRIES_WHERE([this.frame, predicate]), undefined, readPairs);
  }

  keysWhere(predicate: Buffer): Promise<Buffer[]> {
    return this.connection.send(KEYS_WHERE([this.frame, predicate]), undefined, readDataList);
  }

  /** Expired entries that the member has not yet dropped are among them. */
  page(partition: number, cursor: Cursor, size: number): Promise<Page> {
    return this.connection.send(FETCH_ENTRIES([this.frame, cursor], size), partition, readPage);
  }

  /** Does nothing if there is such an index. */
  async addIndex(attribute: string, type: keyof typeof INDEX_TYPES): Promise<void> {
    // The last field, for a B-tree, is left out: members fail on a null there.
    await this.connection.send(
      ADD_INDEX([this.frame, [fixed('i', [INDEX_TYPES[type]]), null, [text(attribute)], null]]),
    );
  }

  events(withValues: boolean, listener: (event: MapEvent) => void, types = ALL_EVENTS): Feed {
    return {
      source: this,
      add: () => ADD_ENTRY_LISTENER([this.frame], withValues, types, false),
      remove: removal(MAP, 26, this.frame),
      onEvent: ({ head, parts }) => {
        const [key, value, oldValue] = parts as (Buffer | null)[];
        listener({ type: head.readInt32LE(EVENT_FIELDS), key, value, oldValue });
      },
    };
  }
}
