// The public contracts of transactions.
import type { Awaitable, DurationInput } from '@jcache/cache-api';
import type { IMap } from '../map/types.js';

/** How a transaction runs. */
export interface TransactionOptions {
  /** It is rolled back if its commit has not begun by then. Default: two minutes. */
  timeout?: DurationInput;
}

type SharedMethod = 'getName' | 'get' | 'containsKey' | 'size' | 'isEmpty' | 'keySet' | 'values' | 'entrySet';
type LockingMethod = 'replace' | 'replaceIfSame' | 'remove' | 'delete';

/** A map as a transaction sees it: with its own changes, which nobody else sees yet. A change locks its key. */
export interface TransactionalMap<K = unknown, V = unknown> extends Pick<IMap<K, V>, SharedMethod | LockingMethod> {
  /** Locks the key until the transaction ends, and then reads it. */
  getForUpdate(key: K): Promise<V | undefined>;
  /** Gives the former value. The `ttl` counts from the commit. */
  put(key: K, value: V, ttl?: DurationInput): Promise<V | undefined>;
  set(key: K, value: V, ttl?: DurationInput): Promise<void>;
  /** Gives the value that stood in the way, or `undefined` if it wrote. */
  putIfAbsent(key: K, value: V, ttl?: DurationInput): Promise<V | undefined>;
}

/** What the task of `executeTransaction` works with. */
export interface TransactionalTaskContext {
  getMap<K = unknown, V = unknown>(name: string): TransactionalMap<K, V>;
}

/** What `executeTransaction` runs. */
export type TransactionalTask<T> = (context: TransactionalTaskContext) => Awaitable<T>;

/** One transaction, which its user begins and ends. */
export interface TransactionContext extends TransactionalTaskContext, AsyncDisposable {
  beginTransaction(): Promise<void>;
  /** If it fails, the transaction has been rolled back, unless the code is `JCACHE_TRANSACTION_IN_DOUBT`. */
  commitTransaction(): Promise<void>;
  /** Does nothing unless the transaction is active, so that it suits a `catch` or `finally`. Disposal does the same. */
  rollbackTransaction(): Promise<void>;
}
