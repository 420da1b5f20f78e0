import { isMap, isSet, isTypedArray } from 'node:util/types';
import { wrongType } from './errors.js';

/** What an expression treats as a Java map. */
export type MapLike = Map<unknown, unknown> | Record<string, unknown>;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === null || prototype === Object.prototype) return true;
  // One from another realm, as a test runner's sandbox makes them.
  return Object.getPrototypeOf(prototype) === null && prototype.constructor?.name === 'Object';
}

export function isMapLike(value: unknown): value is MapLike {
  return isMap(value) || isPlainObject(value);
}

export function isCollection(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || isSet(value) || isTypedArray(value);
}

export function elementsOf(value: unknown): readonly unknown[] {
  if (!isCollection(value)) throw wrongType('a list', value);
  return Array.isArray(value) ? value : [...value];
}

export function entriesOf(map: MapLike): [unknown, unknown][] {
  return isMap(map) ? [...map] : Object.entries(map);
}

/** Of a plain object only the own data counts, so no key leads to what it inherits. */
export function hasKey(map: MapLike, key: unknown): boolean {
  if (isMap(map)) return map.has(key);
  return key !== null && typeof key !== 'object' && Object.prototype.propertyIsEnumerable.call(map, key as string);
}

export function valueAt(map: MapLike, key: unknown): unknown {
  if (!hasKey(map, key)) return null;
  return (isMap(map) ? map.get(key) : map[key as string]) ?? null;
}
