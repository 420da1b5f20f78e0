import type { DurationInput, KeyId } from '@jcache/cache-api';
import { sameValue } from '../../values/equality.js';
import { decodeKey, encodeKey } from '../../values/keys.js';
import { admit, entryTimes } from '../map/grid-map.js';
import type { Predicate } from '../query/predicates.js';
import type { MapView } from './map-view.js';

/** A call whose arguments have been checked and copied, and which waits for its turn. */
export type Call = (view: MapView) => Promise<unknown>;

const always = (): boolean => true;

function changing(key: unknown, value: unknown, applies?: (current: unknown) => boolean, ttl?: DurationInput): Call {
  const [id, times] = [encodeKey(key), entryTimes(ttl)];
  return (view) => view.change(id, value, times, applies);
}

function changingIfSame(key: unknown, given: unknown, value: unknown): Call {
  const expected = admit(given);
  const change = changing(key, value, (current) => sameValue(current, expected));
  return async (view) => sameValue(await change(view), expected);
}

function onKey(key: unknown, call: (view: MapView, id: KeyId) => Promise<unknown>): Call {
  const id = encodeKey(key);
  return (view) => call(view, id);
}

const finding =
  (partOf: (id: KeyId, value: unknown) => unknown) =>
  (predicate?: Predicate): Call =>
  async (view) =>
    Array.from(await view.find(predicate), ([id, value]) => partOf(id, value));

/** The methods of `TransactionalMap`. */
export const CALLS = {
  get: (key: unknown) => onKey(key, (view, id) => view.get(id)),
  getForUpdate: (key: unknown) => onKey(key, (view, id) => view.getForUpdate(id)),
  containsKey: (key: unknown) => onKey(key, (view, id) => view.has(id)),
  size: (): Call => (view) => view.size(),
  isEmpty: (): Call => async (view) => (await view.size()) === 0,
  keySet: finding(decodeKey),
  values: finding((_, value) => value),
  entrySet: finding((id, value) => [decodeKey(id), value]),
  put: (key: unknown, value: unknown, ttl?: DurationInput) => changing(key, admit(value), always, ttl),
  set: (key: unknown, value: unknown, ttl?: DurationInput) => changing(key, admit(value), undefined, ttl),
  putIfAbsent: (key: unknown, value: unknown, ttl?: DurationInput) =>
    changing(key, admit(value), (current) => current === undefined, ttl),
  replace: (key: unknown, value: unknown) => changing(key, admit(value), (current) => current !== undefined),
  replaceIfSame: (key: unknown, oldValue: unknown, value: unknown) => changingIfSame(key, oldValue, admit(value)),
  remove: (key: unknown, ...value: unknown[]) =>
    value.length > 0 ? changingIfSame(key, value[0], undefined) : changing(key, undefined, always),
  delete: (key: unknown) => changing(key, undefined),
} satisfies Record<string, (...args: never[]) => Call>;
