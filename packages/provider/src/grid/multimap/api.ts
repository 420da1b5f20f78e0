import { lazy } from '../lazy.js';
import type { InstanceScope } from '../messaging/instance-scope.js';

/** A value that was added to a key of a multimap, or removed from it. */
export interface MultiMapEvent<K, V> {
  /** The multimap's name. */
  readonly name: string;
  readonly key: K;
  readonly value: V;
}

/** Told of a multimap's changes, whoever makes them. */
export interface MultiMapListener<K, V> {
  added?(event: MultiMapEvent<K, V>): unknown;
  removed?(event: MultiMapEvent<K, V>): unknown;
  mapCleared?(event: { readonly name: string }): unknown;
}

/**
 * A map with several values for each key: a set in no order or, if its config's `valueCollectionType` is `LIST`, a list
 * that takes duplicates. It holds copies, and compares them by content.
 */
export interface MultiMap<K = unknown, V = unknown> {
  getName(): string;
  /** False if the key's set has the value already. */
  put(key: K, value: V): Promise<boolean>;
  get(key: K): Promise<V[]>;
  /** Removes one value. */
  remove(key: K, value: V): Promise<boolean>;
  /** Removes the key, and gives its values. */
  removeAll(key: K): Promise<V[]>;
  containsKey(key: K): Promise<boolean>;
  containsValue(value: V): Promise<boolean>;
  containsEntry(key: K, value: V): Promise<boolean>;
  valueCount(key: K): Promise<number>;
  /** The number of values, over all keys. */
  size(): Promise<number>;
  keySet(): Promise<K[]>;
  values(): Promise<V[]>;
  entrySet(): Promise<[K, V][]>;
  clear(): Promise<void>;
  /** Drops the entries without events, and frees what it holds on a cluster. Using it again starts it anew. */
  destroy(): Promise<void>;
  /** Gives an id for `removeEntryListener`. */
  addEntryListener(listener: MultiMapListener<K, V>): Promise<string>;
  removeEntryListener(id: string): Promise<boolean>;
}

const METHODS = [
  'put',
  'get',
  'remove',
  'removeAll',
  'containsKey',
  'containsValue',
  'containsEntry',
  'valueCount',
  'size',
  'keySet',
  'values',
  'entrySet',
  'clear',
  'destroy',
  'addEntryListener',
  'removeEntryListener',
] as const;

export function multiMapOf<K, V>(scope: InstanceScope, name: string): MultiMap<K, V> {
  return scope.named('multimap', name, () => ({
    getName: () => name,
    ...lazy(METHODS, async () => (await import('./multimap.js')).openMultiMap<K, V>(scope, name)),
  }));
}
