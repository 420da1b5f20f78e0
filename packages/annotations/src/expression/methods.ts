// The methods of built-in values. Only those listed can be called, so no expression changes a list, a map or a date.
import { isDate, isMap, isSet, isTypedArray } from 'node:util/types';
import { elementsOf, entriesOf, hasKey, isPlainObject, valueAt, type MapLike } from './collections.js';
import { wrongType } from './errors.js';
import {
  areEqual,
  classNameOf,
  compare,
  contains,
  convertToText,
  describeClass,
  hashOf,
  textOf,
} from './java-object.js';
import { WholeDouble, asDouble, isNumeric, toIndex, toInteger, toNumber, unbox } from './numbers.js';
import { split, toRegExp } from './patterns.js';

/** Takes the receiver, then the arguments. Those that it declares without a default are required. */
export type Method<T = never> = (receiver: T, ...args: unknown[]) => unknown;

interface BuiltInType {
  readonly methods: ReadonlyMap<string, Method>;
  /** A method of this prototype that `methods` lacks is refused. */
  readonly prototype: object;
}

function builtIn<T>(prototype: object, nativeNames: string, methods: Record<string, Method<T>>): BuiltInType {
  const natives = (nativeNames.match(/\w+/g) ?? []).map((name): [string, Method] => [
    name,
    (receiver: unknown, ...args) => {
      const self = unbox(receiver) as Record<string, (...args: unknown[]) => unknown>;
      return self[name](...args.map(unbox));
    },
  ]);
  return { prototype, methods: new Map([...natives, ...Object.entries(methods)]) };
}

export function toText(value: unknown): string {
  if (value === null) throw wrongType('a string', value);
  return convertToText(value);
}

function substring(text: string, start: unknown, end: unknown = text.length): string {
  const last = toIndex(end, text.length);
  return text.slice(toIndex(start, last), last);
}

export function elementAt(list: unknown, index: unknown): unknown {
  const elements = typeof list === 'string' ? list : elementsOf(list);
  return elements[toIndex(index, elements.length - 1)] ?? null;
}

export const STRING = builtIn<string>(
  String.prototype,
  'at includes slice padStart padEnd trim trimStart trimEnd toLowerCase toUpperCase normalize charCodeAt codePointAt',
  {
    length: (text) => text.length,
    isEmpty: (text) => text === '',
    isBlank: (text) => text.trim() === '',
    strip: (text) => text.trim(),
    charAt: elementAt,
    substring,
    concat: (text, first, ...others) => text + toText(first) + others.map(toText).join(''),
    contains: (text, part) => text.includes(toText(part)),
    startsWith: (text, part, from = 0) => text.startsWith(toText(part), toInteger(from)),
    endsWith: (text, part) => text.endsWith(toText(part)),
    indexOf: (text, part, from = 0) => text.indexOf(toText(part), toInteger(from)),
    lastIndexOf: (text, part, from = text.length) => text.lastIndexOf(toText(part), toInteger(from)),
    equalsIgnoreCase: (text, other) => other !== null && text.toLowerCase() === toText(other).toLowerCase(),
    matches: (text, pattern) => toRegExp(pattern, 'whole').test(text),
    replace: (text, part, other) => text.replaceAll(toText(part), () => toText(other)),
    replaceAll: (text, pattern, other) => text.replace(toRegExp(pattern, 'all'), toText(other)),
    replaceFirst: (text, pattern, other) => text.replace(toRegExp(pattern, 'first'), toText(other)),
    split: (text, pattern, limit = 0) => split(text, pattern, toInteger(limit)),
  },
);

const wholePart = (value: unknown): unknown => (typeof value === 'bigint' ? value : Math.trunc(toNumber(value)) + 0);

const NUMBER = builtIn<unknown>(Number.prototype, 'toFixed toPrecision', {
  intValue: wholePart,
  longValue: wholePart,
  doubleValue: (value) => asDouble(toNumber(value)),
  toString: (value: unknown, radix: unknown = null) =>
    radix === null ? textOf(value) : (unbox(value) as number).toString(toInteger(radix)),
});

const COLLECTION_METHODS: Record<string, Method<unknown>> = {
  size: (items) => (isSet(items) ? items.size : elementsOf(items).length),
  isEmpty: (items) => COLLECTION_METHODS.size(items) === 0,
  contains: (items, item) => contains(items, unbox(item)),
  containsAll: (items, others) => elementsOf(others).every((item) => contains(items, item)),
  toArray: (items) => [...elementsOf(items)],
  join: (items, separator = ',') => elementsOf(items).map(textOf).join(toText(separator)),
};

const LIST_METHODS: Record<string, Method<unknown[]>> = {
  ...COLLECTION_METHODS,
  get: elementAt,
  getFirst: (items) => elementAt(items, 0),
  getLast: (items) => elementAt(items, items.length - 1),
  indexOf: (items, wanted) => items.findIndex((item) => areEqual(item, unbox(wanted))),
  subList: (items, start, end) => items.slice(toIndex(start, toInteger(end)), toIndex(end, items.length)),
  toSorted: (items) => items.toSorted(compare),
};

const LIST = builtIn(Array.prototype, 'at includes slice', LIST_METHODS);
const BYTES = builtIn(Buffer.prototype as object, 'at includes', {
  ...LIST_METHODS,
  toString: (bytes: unknown, encoding: unknown = null) =>
    encoding === null ? textOf(bytes) : Buffer.from(bytes as Uint8Array).toString(encoding as BufferEncoding),
});
const SET = builtIn(Set.prototype, 'has', COLLECTION_METHODS);

const valuesOf = (map: MapLike): unknown[] => entriesOf(map).map(([, value]) => value);

const MAP_METHODS: Record<string, Method<MapLike>> = {
  size: (map) => (isMap(map) ? map.size : Object.keys(map).length),
  isEmpty: (map) => MAP_METHODS.size(map) === 0,
  get: valueAt,
  getOrDefault: (map, key, fallback) => (hasKey(map, key) ? valueAt(map, key) : fallback),
  containsKey: hasKey,
  containsValue: (map, value) => contains(valuesOf(map), unbox(value)),
  keySet: (map) => new Set(entriesOf(map).map(([key]) => key)),
  values: valuesOf,
};

const MAP = builtIn(Map.prototype, 'has', MAP_METHODS);
const PLAIN_OBJECT = builtIn({}, '', MAP_METHODS);

const DATE = builtIn<Date>(
  Date.prototype,
  Object.getOwnPropertyNames(Date.prototype)
    .filter((name) => /^(get|to(?!String))/.test(name))
    .join(' '),
  {
    toEpochMilli: (date) => date.getTime(),
    isBefore: (date, other) => compare(date, other) < 0,
    isAfter: (date, other) => compare(date, other) > 0,
    before: (date, other) => compare(date, other) < 0,
    after: (date, other) => compare(date, other) > 0,
  },
);

/** What every value has, unless its class has its own. */
export const OBJECT_METHODS: ReadonlyMap<string, Method> = new Map<string, Method>([
  ['toString', textOf],
  ['hashCode', hashOf],
  ['equals', (value, other) => areEqual(unbox(value), unbox(other))],
  ['compareTo', (value, other) => compare(unbox(value), unbox(other))],
  ['getClass', (value) => describeClass(classNameOf(unbox(value)) ?? 'Object')],
]);

export function builtInTypeOf(value: unknown): BuiltInType | undefined {
  if (typeof value === 'string') return STRING;
  if (Array.isArray(value)) return LIST;
  if (isNumeric(value) || value instanceof WholeDouble) return NUMBER;
  if (isPlainObject(value)) return PLAIN_OBJECT;
  if (isMap(value)) return MAP;
  if (isSet(value)) return SET;
  if (isDate(value)) return DATE;
  return isTypedArray(value) ? BYTES : undefined;
}
