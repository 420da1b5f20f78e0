// All that `T(...)` can name.
import { SimpleKey } from '@jcache/cache-api';
import { elementsOf, entriesOf, isCollection, isMapLike } from './collections.js';
import { format } from './format.js';
import { areEqual, hashOf, textOf } from './java-object.js';
import { toText } from './methods.js';
import { asDouble, calculate, isInteger, narrow, toNumber, unbox } from './numbers.js';

/** The arguments that it declares without a default are required. */
export type StaticMethod = (...args: unknown[]) => unknown;
type StaticType = Readonly<Record<string, StaticMethod | number | bigint | boolean | SimpleKey>>;

/** Java spreads one array over a variable argument list. */
const spread = (args: unknown[]): readonly unknown[] =>
  args.length === 1 && isCollection(args[0]) ? elementsOf(args[0]) : args;

const listOf: StaticMethod = (...items) => spread(items).map(unbox);

function extreme(name: 'min' | 'max'): StaticMethod {
  return (a, b) => {
    if (!isInteger(a) || !isInteger(b)) return asDouble(Math[name](toNumber(a), toNumber(b)));
    return a < b === (name === 'min') ? a : b;
  };
}

function parseInteger(value: unknown): number | bigint {
  const text = toText(value);
  if (!/^[-+]?\d+$/.test(text)) throw new TypeError('the text is not a whole number');
  return narrow(BigInt(text));
}

function floorMod(a: unknown, b: unknown): unknown {
  return calculate('%', calculate('+', calculate('%', a, b), b), b);
}

function isEmpty(value: unknown): boolean {
  if (isCollection(value)) return elementsOf(value).length === 0;
  return isMapLike(value) ? entriesOf(value).length === 0 : value === null || value === '';
}

const INTEGER_METHODS = { valueOf: parseInteger, toString: textOf };

const STATIC_TYPES: Readonly<Record<string, StaticType>> = {
  'java.lang.String': {
    valueOf: textOf,
    format: (template, ...values) => format(toText(template), values),
    join: (separator, ...items) => spread(items).map(textOf).join(toText(separator)),
  },
  'java.lang.Math': {
    min: extreme('min'),
    max: extreme('max'),
    abs: (value) => (toNumber(value) < 0 ? calculate('*', value, -1) : value),
    round: (value) => (isInteger(value) ? value : Math.round(toNumber(value)) + 0),
    floor: (value) => asDouble(Math.floor(toNumber(value))),
    ceil: (value) => asDouble(Math.ceil(toNumber(value))),
    sqrt: (value) => asDouble(Math.sqrt(toNumber(value))),
    pow: (base, exponent) => asDouble(toNumber(base) ** toNumber(exponent)),
    floorMod,
    floorDiv: (a, b) => calculate('/', calculate('-', a, floorMod(a, b)), b),
  },
  'java.lang.Integer': { ...INTEGER_METHODS, parseInt: parseInteger, MIN_VALUE: -(2 ** 31), MAX_VALUE: 2 ** 31 - 1 },
  'java.lang.Long': { ...INTEGER_METHODS, parseLong: parseInteger, MIN_VALUE: -(2n ** 63n), MAX_VALUE: 2n ** 63n - 1n },
  'java.lang.Boolean': { TRUE: true, FALSE: false, parseBoolean: (text) => textOf(text).toLowerCase() === 'true' },
  'java.util.Objects': {
    hash: (...values) => hashOf(values),
    hashCode: hashOf,
    equals: (a, b) => areEqual(unbox(a), unbox(b)),
    isNull: (value) => value === null,
    nonNull: (value) => value !== null,
    toString: (value: unknown, fallback: unknown = 'null') => (value === null ? fallback : textOf(value)),
  },
  'java.util.Arrays': { asList: listOf, toString: textOf, hashCode: hashOf },
  'java.util.List': { of: (...items) => items.map(unbox) },
  'org.springframework.cache.interceptor.SimpleKey': { EMPTY: SimpleKey.EMPTY },
  'org.springframework.util.StringUtils': {
    hasText: (text) => text !== null && toText(text).trim() !== '',
    hasLength: (text) => text !== null && toText(text) !== '',
  },
  'org.springframework.util.CollectionUtils': { isEmpty },
  'org.springframework.util.ObjectUtils': { isEmpty },
};

const simpleNameOf = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

export const STATIC_TYPE_NAMES = Object.keys(STATIC_TYPES).map(simpleNameOf);

/** By its full or its simple name. */
export function findStaticType(name: string): StaticType | undefined {
  return Object.entries(STATIC_TYPES).find(([fullName]) => name === fullName || name === simpleNameOf(fullName))?.[1];
}
