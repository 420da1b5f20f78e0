// What every Java object can do (toString, equals, hashCode, compareTo, getClass), for JavaScript's values.
import { isDate, isSet } from 'node:util/types';
import { hasMethods } from '@jcache/cache-api';
import { elementsOf, entriesOf, hasKey, isCollection, isMapLike, isPlainObject, valueAt } from './collections.js';
import { describeType, wrongType } from './errors.js';
import { WholeDouble, doubleText, isInteger, isNumeric } from './numbers.js';

interface JavaLike {
  equals(other: unknown): unknown;
  hashCode(): number;
  compareTo(other: unknown): number;
}

/** Java's `toString()`. It never gives `[object Object]`, which would make different keys equal. */
export function textOf(value: unknown): string {
  if (value == null) return 'null';
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean' || isInteger(value)) return String(value);
  if (typeof value === 'number') return doubleText(value);
  if (value instanceof WholeDouble) return doubleText(value.value);
  if (isDate(value)) return value.toISOString();
  if (isCollection(value)) return `[${Array.from(value, textOf).join(', ')}]`;
  if (typeof value === 'object' && hasMethods(value, 'toString')) {
    const text = String(value.toString());
    if (text !== Object.prototype.toString.call(value)) return text;
  }
  if (!isMapLike(value)) {
    throw new TypeError(`${describeType(value)} has no toString(); name its properties, or give it one`);
  }
  const entries = entriesOf(value).map(([key, item]) => `${textOf(key)}=${textOf(item)}`);
  return `{${entries.join(', ')}}`;
}

/** Spring's conversion to a string, as `+` applies it: a list has no brackets. */
export function convertToText(value: unknown): string {
  if (typeof value !== 'object' || !isCollection(value)) return textOf(value);
  return Array.from(value, convertToText).join(',');
}

export function areEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a == null || b == null) return a == null && b == null;
  if (typeof a !== 'object') return isNumeric(a) && isNumeric(b) && a <= b && a >= b;
  if (hasMethods(a, 'equals')) return typeof b === 'object' && (a as JavaLike).equals(b) === true;
  if (isDate(a)) return isDate(b) && a.getTime() === b.getTime();
  if (isSet(a)) return isSet(b) && a.size === b.size && [...a].every((item) => contains(b, item));
  if (isCollection(a)) {
    if (!isCollection(b) || isSet(b)) return false;
    const [left, right] = [elementsOf(a), elementsOf(b)];
    return left.length === right.length && left.every((item, index) => areEqual(item, right[index]));
  }
  if (!isMapLike(a) || !isMapLike(b)) return false;
  const entries = entriesOf(a);
  if (entries.length !== entriesOf(b).length) return false;
  return entries.every(([key, item]) => hasKey(b, key) && areEqual(item, valueAt(b, key)));
}

export function contains(collection: unknown, wanted: unknown): boolean {
  return (isSet(collection) && collection.has(wanted)) || elementsOf(collection).some((item) => areEqual(item, wanted));
}

/** Negative, zero or positive; NaN where there is no order. Null is below everything. */
export function compare(a: unknown, b: unknown): number {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  const isOrdered = isNumeric(a)
    ? isNumeric(b)
    : typeof a === typeof b && (typeof a === 'string' || typeof a === 'boolean');
  if (isOrdered) return order(a as number, b as number);
  if (isDate(a) && isDate(b)) return order(a.getTime(), b.getTime());
  if (hasMethods(a, 'compareTo')) return (a as JavaLike).compareTo(b);
  throw new TypeError(`cannot compare ${describeType(a)} with ${describeType(b)}`);
}

function order(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a >= b ? 0 : NaN;
}

export function hashOf(value: unknown): number {
  if (value == null) return 0;
  if (typeof value === 'boolean') return value ? 1231 : 1237;
  if (typeof value === 'string') {
    let hash = 0;
    for (let index = 0; index < value.length; index++) hash = (Math.imul(hash, 31) + value.charCodeAt(index)) | 0;
    return hash;
  }
  if (isInteger(value)) return typeof value === 'number' && value === (value | 0) ? value : hashLong(BigInt(value));
  if (typeof value === 'number') return hashDouble(value);
  if (value instanceof WholeDouble) return hashDouble(value.value);
  if (hasMethods(value, 'hashCode')) return (value as JavaLike).hashCode();
  if (isDate(value)) return hashLong(BigInt(value.getTime()));
  if (isSet(value)) return [...value].reduce<number>((sum, item) => (sum + hashOf(item)) | 0, 0);
  if (isCollection(value)) return [...value].reduce<number>((sum, item) => (Math.imul(sum, 31) + hashOf(item)) | 0, 1);
  if (!isMapLike(value)) throw wrongType('a value with a hashCode()', value);
  return entriesOf(value).reduce((sum, [key, item]) => (sum + (hashOf(key) ^ hashOf(item))) | 0, 0);
}

function hashLong(bits: bigint): number {
  return Number(BigInt.asIntN(32, bits ^ (bits >> 32n)));
}

function hashDouble(value: number): number {
  return hashLong(new BigInt64Array(Float64Array.of(value).buffer)[0]);
}

/** The class of an instance, or the name of a class; nothing for a plain object. */
export function classNameOf(value: unknown): string | undefined {
  if (value == null || isPlainObject(value)) return undefined;
  return (typeof value === 'function' ? value : value.constructor)?.name || undefined;
}

/** Stands for a `Class`, so that no expression holds a constructor. */
export function describeClass(name: string): { name: string; simpleName: string } {
  return { name, simpleName: name };
}
