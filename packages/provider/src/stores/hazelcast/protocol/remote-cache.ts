import type { Connection } from '../connection/connection.js';
import type { Feed } from '../connection/subscriptions.js';
import { PAYLOAD, stringData } from '../data/data.js';
import { cacheConfigHolder, readCacheConfig, type CacheConfig } from './cache-config.js';
import type { DistributedObject } from './client-messages.js';
import {
  method,
  readBoolean,
  readData,
  readPage,
  readPairs,
  removal,
  text,
  type Cursor,
  type Page,
  type Pair,
  type Part,
} from './message.js';

const CACHE = 19;
const ADD_ENTRY_LISTENER = method(CACHE, 1, 'b');
const CLEAR = method(CACHE, 2);
const REMOVE_ALL_KEYS = method(CACHE, 3, 'i');
const CREATE_CONFIG = method(CACHE, 6, 'b', 'retryable');
const GET_ALL = method(CACHE, 9, '', 'retryable');
const GET_AND_REMOVE = method(CACHE, 10, 'i');
const GET_CONFIG = method(CACHE, 12, '', 'retryable');
const GET = method(CACHE, 13, '', 'retryable');
const PUT_IF_ABSENT = method(CACHE, 18, 'i');
const PUT = method(CACHE, 19, 'bi');
const REMOVE = method(CACHE, 22, 'i');
const REPLACE = method(CACHE, 23, 'i');
const PUT_ALL = method(CACHE, 27, 'i');
const ITERATE_ENTRIES = method(CACHE, 28, 'i', 'retryable');
const ADD_INVALIDATION_LISTENER = method(CACHE, 29, 'b');

const SINGLE_INVALIDATION = 0x131d02;
/** The completion id for which no synchronous listener of a Java client waits. */
const NO_COMPLETION = -1;

/** `COMPLETED` with a key tells of an operation that changed nothing. */
export const CacheEventType = { CREATED: 1, UPDATED: 2, REMOVED: 3, EXPIRED: 4, COMPLETED: 7 } as const;

interface CacheEvent {
  readonly type: number;
  readonly key: Buffer | null;
  /** For a removal or expiry, the former value. */
  readonly value: Buffer | null;
  readonly oldValue: Buffer | null;
}

/** An expiry policy as Data, or `null` for that of the cache's config. */
export type Policy = Buffer | null;

/** An ICache's messages, on keys and values as Data. */
export class RemoteCache implements DistributedObject {
  readonly service = 'hz:impl:cacheService';
  readonly name: string;
  private readonly frame: Buffer;

  constructor(
    private readonly connection: Connection,
    private readonly prefix: string,
    private readonly simpleName: string,
  ) {
    this.name = prefix + simpleName;
    this.frame = text(this.name);
  }

  /** A member also makes the config here, if its own config declares the name. */
  getConfig(): Promise<CacheConfig | undefined> {
    return this.connection.send(GET_CONFIG([this.frame, text(this.simpleName)]), stringData(this.name), ({ parts }) =>
      parts[0] === null ? undefined : readCacheConfig(parts[0] as Part[]),
    );
  }

  /** Changes nothing if there is one. */
  async createConfig(config: Parameters<typeof cacheConfigHolder>[2]): Promise<void> {
    const holder = cacheConfigHolder(this.prefix, this.simpleName, config);
    await this.connection.send(CREATE_CONFIG([holder], true), stringData(this.name));
  }

  get(key: Buffer, policy: Policy): Promise<Buffer | null> {
    return this.connection.send(GET([this.frame, key, policy]), key, readData);
  }

  getAll(keys: readonly Buffer[], policy: Policy): Promise<Pair[]> {
    return this.connection.send(GET_ALL([this.frame, keys, policy]), undefined, readPairs);
  }

  getAndPut(key: Buffer, value: Buffer, policy: Policy): Promise<Buffer | null> {
    return this.connection.send(PUT([this.frame, key, value, policy], true, NO_COMPLETION), key, readData);
  }

  putIfAbsent(key: Buffer, value: Buffer, policy: Policy): Promise<boolean> {
    return this.connection.send(PUT_IF_ABSENT([this.frame, key, value, policy], NO_COMPLETION), key, readBoolean);
  }

  /** The keys must all be of one partition: the member stores others where no read finds them. */
  async putAll(pairs: readonly Pair[], policy: Policy): Promise<void> {
    await this.connection.send(PUT_ALL([this.frame, pairs.flat(), policy], NO_COMPLETION), pairs[0][0]);
  }

  replaceIfSame(key: Buffer, expected: Buffer, value: Buffer, policy: Policy): Promise<boolean> {
    const request = REPLACE([this.frame, key, expected, value, policy], NO_COMPLETION);
    return this.connection.send(request, key, (reply) => readData(reply)?.[PAYLOAD] === 1);
  }

  getAndRemove(key: Buffer): Promise<Buffer | null> {
    return this.connection.send(GET_AND_REMOVE([this.frame, key], NO_COMPLETION), key, readData);
  }

  removeIfSame(key: Buffer, expected: Buffer): Promise<boolean> {
    return this.connection.send(REMOVE([this.frame, key, expected], NO_COMPLETION), key, readBoolean);
  }

  async removeAll(keys: readonly Buffer[]): Promise<void> {
    await this.connection.send(REMOVE_ALL_KEYS([this.frame, keys], NO_COMPLETION));
  }

  async clear(): Promise<void> {
    await this.connection.send(CLEAR([this.frame]));
  }

  page(partition: number, cursor: Cursor, size: number): Promise<Page> {
    return this.connection.send(ITERATE_ENTRIES([this.frame, cursor], size), partition, readPage);
  }

  /** A member cannot pass this registration on to others: it fails to serialize it. */
  events(listener: (event: CacheEvent) => void): Feed {
    return {
      source: this,
      perMember: true,
      add: () => ADD_ENTRY_LISTENER([this.frame], true),
      remove: removal(CACHE, 20, this.frame),
      onEvent: ({ parts }) => {
        for (const [fields, , key, value, oldValue] of parts[0] as (Buffer | null)[][]) {
          listener({ type: fields!.readInt32LE(), key, value, oldValue });
        }
      },
    };
  }

  /** Tells of a clear while it is still under way. */
  clears(listener: () => void): Feed {
    return {
      source: this,
      perMember: true,
      add: () => ADD_INVALIDATION_LISTENER([this.frame], true),
      remove: removal(CACHE, 21, this.frame),
      onEvent: ({ head, parts }) => {
        if (head.readInt32LE() === SINGLE_INVALIDATION && parts[1] === null) listener();
      },
    };
  }
}
