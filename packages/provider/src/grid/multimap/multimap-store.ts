import type { Awaitable, KeyId } from '@jcache/cache-api';
import type { Coding } from '../messaging/coding.js';
import type { Watch } from '../messaging/listeners.js';

export type MultiMapChange<Stored> =
  { readonly type: 'added' | 'removed'; readonly id: KeyId; readonly value: Stored } | { readonly type: 'mapCleared' };

/** A multimap on one engine. Values are equal if their stored forms are. */
export interface MultiMapStore<Stored> {
  readonly coding: Coding<Stored>;
  readonly watch: Watch<MultiMapChange<Stored>>;
  /** Whether the coding has a form of its own for the value, whatever the order of its fields. */
  hasSchema(value: unknown): boolean;
  put(id: KeyId, value: Stored): Awaitable<boolean>;
  get(id: KeyId): Awaitable<Stored[]>;
  remove(id: KeyId, value: Stored): Awaitable<boolean>;
  removeAll(id: KeyId): Awaitable<Stored[]>;
  containsValue(value: Stored): Awaitable<boolean>;
  containsEntry(id: KeyId, value: Stored): Awaitable<boolean>;
  valueCount(id: KeyId): Awaitable<number>;
  size(): Awaitable<number>;
  ids(): Awaitable<KeyId[]>;
  entries(): Awaitable<[KeyId, Stored][]>;
  clear(): Awaitable<void>;
  destroy(): Awaitable<void>;
}
