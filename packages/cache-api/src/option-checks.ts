import { toMillis } from './duration.js';
import { IllegalArgumentError } from './errors.js';
import { toListenerConfiguration, type ListenerInput } from './events.js';
import { isFactory } from './factory.js';
import { EvictionPolicy, type CacheOptions, type NearCacheOptions, type WriteBehindOptions } from './options.js';
import { invalidOption, requireKnownOptions } from './support/checks.js';

/** Throws if `value` is not valid for the option that `name` describes. */
export type OptionCheck = (value: unknown, name: string) => void;

export function checkThat(isValid: (value: unknown) => boolean, valid: string): OptionCheck {
  return (value, name) => {
    if (!isValid(value)) throw invalidOption(name, value, valid);
  };
}

export function checkOneOf(choices: readonly string[]): OptionCheck {
  return checkThat((value) => choices.includes(value as string), `one of ${choices.join(', ')}`);
}

export function hasMethods(value: unknown, ...methods: string[]): boolean {
  return methods.every((method) => typeof (value as Record<string, unknown> | null)?.[method] === 'function');
}

export const checkBoolean = checkThat((value) => typeof value === 'boolean', 'true or false');
export const checkDuration: OptionCheck = (value, name) => void toMillis(value, name);
export const checkPositiveDuration: OptionCheck = (value, name) => {
  if (toMillis(value, name) === 0) throw invalidOption(name, value, 'longer than zero');
};

const checkWholeFrom = (least: number): OptionCheck =>
  checkThat(
    (value) => value === Infinity || (Number.isInteger(value) && (value as number) >= least),
    `a whole number from ${least}, or Infinity`,
  );

/** Refuses unknown options and wrong values. An option that is `undefined` counts as not given. */
export function checkOptions(options: unknown, checks: Readonly<Record<string, OptionCheck>>, owner: string): void {
  requireKnownOptions(options, Object.keys(checks), owner);
  for (const [name, value] of Object.entries(options as object)) {
    if (value !== undefined) checks[name](value, `${owner}: ${name}`);
  }
}

function checkSwitchOr(checks: Record<string, OptionCheck>): OptionCheck {
  return (value, name) => {
    if (typeof value !== 'boolean') checkOptions(value, checks, name);
  };
}

const TYPE_NAMES = ['string', 'number', 'boolean', 'bigint', 'int', 'long', 'double'];
const checkType = checkThat(
  (value) => (typeof value === 'function' && value.prototype !== undefined) || TYPE_NAMES.includes(value as string),
  `a class or one of ${TYPE_NAMES.join(', ')}`,
);

const STORAGE_CHECKS: Record<keyof NearCacheOptions, OptionCheck> = {
  timeToLive: checkDuration,
  timeToIdle: checkDuration,
  maxEntries: checkWholeFrom(1),
  maxBytes: checkWholeFrom(1),
  evictionPolicy: checkOneOf(Object.keys(EvictionPolicy)),
  storeByValue: checkBoolean,
};

const WRITE_BEHIND_CHECKS: Record<keyof WriteBehindOptions, OptionCheck> = {
  delay: checkDuration,
  batchSize: checkWholeFrom(1),
  coalescing: checkBoolean,
  retries: checkWholeFrom(0),
  queueCapacity: checkWholeFrom(1),
};

const CACHE_CHECKS: Record<keyof CacheOptions, OptionCheck> = {
  ...STORAGE_CHECKS,
  expiryPolicy: checkThat(
    (value) =>
      isFactory(value) || hasMethods(value, 'getExpiryForCreation', 'getExpiryForAccess', 'getExpiryForUpdate'),
    'an object with getExpiryForCreation, getExpiryForAccess and getExpiryForUpdate, or a factory of one',
  ),
  keyType: checkType,
  valueType: checkType,
  loader: checkThat(
    (value) => typeof value === 'function' || isFactory(value) || hasMethods(value, 'load'),
    'a function, an object with load(key), or a factory of one',
  ),
  readThrough: checkBoolean,
  writer: checkThat(
    (value) => isFactory(value) || hasMethods(value, 'write', 'delete'),
    'an object with write(entry) and delete(key), or a factory of one',
  ),
  writeThrough: checkBoolean,
  writeBehind: checkSwitchOr(WRITE_BEHIND_CHECKS),
  listeners: (value, name) => {
    if (!Array.isArray(value)) throw invalidOption(name, value, 'an array of listeners');
    for (const listener of value as ListenerInput[]) toListenerConfiguration(listener);
  },
  statistics: checkBoolean,
  management: checkBoolean,
  nearCache: checkSwitchOr(STORAGE_CHECKS),
  structure: checkOneOf(['map', 'cache']),
  loadWaitLimit: checkPositiveDuration,
  maxValueBytes: checkWholeFrom(1),
};

export function checkCacheOptions(options: unknown, owner: string): asserts options is CacheOptions {
  checkOptions(options, CACHE_CHECKS, owner);
  const { expiryPolicy, timeToLive, timeToIdle } = options as CacheOptions;
  if (expiryPolicy !== undefined && (timeToLive ?? timeToIdle) !== undefined) {
    throw new IllegalArgumentError(`${owner}: give either expiryPolicy, or timeToLive and timeToIdle, not both.`, {
      code: 'JCACHE_BAD_OPTION',
    });
  }
}

export const checkTags = checkThat(
  (value) => Array.isArray(value) && value.every((tag) => typeof tag === 'string'),
  'an array of strings',
);
