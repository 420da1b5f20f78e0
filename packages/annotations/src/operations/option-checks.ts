import {
  IllegalArgumentError,
  checkBoolean,
  checkDuration,
  checkOptions,
  checkPositiveDuration,
  checkThat,
  hasMethods,
  invalidOption,
  type OptionCheck,
} from '@jcache/cache-api';
import type {
  CacheConfigOptions,
  CacheDefaultsOptions,
  CacheEvictOptions,
  CachePutOptions,
  CacheRemoveAllOptions,
  CacheableOptions,
} from './options.js';

type Checks<T> = Record<keyof T, OptionCheck>;

const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const isParameter = (value: unknown): boolean => isName(value) || (Number.isInteger(value) && (value as number) >= 0);
const isListOf = (value: unknown, fits: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(fits);

const checkName = checkThat(isName, 'a name');
const checkNames = checkThat((value) => isName(value) || isListOf(value, isName), 'a name or an array of names');
const checkComputed = checkThat((value) => isName(value) || isFunction(value), 'an expression or a function');
const checkFunction = checkThat(isFunction, 'a function');
const checkErrors = checkThat((value) => isListOf(value, isFunction), 'an array of error classes');

export const checkProvided = (method: string): OptionCheck =>
  checkThat(
    (value) => isName(value) || isFunction(value) || hasMethods(value, method),
    `an object with ${method}(), its class, or the name of a bean`,
  );

const checkTagsOption: OptionCheck = (value, name) => {
  if (!Array.isArray(value)) return checkComputed(value, name);
  // An expression in a list would be taken as a fixed tag, and no eviction would ever match it.
  if (isListOf(value, (tag) => isName(tag) && !/^'|#[a-z]/i.test(tag as string))) return;
  throw invalidOption(
    name,
    value,
    `a list of fixed tags, a function, or one expression such as "{'all', 'user:' + #id}"`,
  );
};

export const CONFIG_CHECKS: Checks<CacheConfigOptions> = {
  cacheNames: checkNames,
  value: checkNames,
  keyGenerator: checkProvided('generate'),
  cacheManager: checkThat((value) => isName(value) || hasMethods(value, 'getCache'), 'a manager or the name of a bean'),
  cacheResolver: checkProvided('resolveCaches'),
};

export const DEFAULTS_CHECKS: Checks<CacheDefaultsOptions> = {
  cacheName: checkName,
  cacheKeyGenerator: checkProvided('generateCacheKey'),
  cacheResolverFactory: checkProvided('getCacheResolver'),
};

const OPERATION = {
  ...CONFIG_CHECKS,
  ...DEFAULTS_CHECKS,
  condition: checkComputed,
  params: checkThat((value) => isListOf(value, (name) => typeof name === 'string'), 'an array of names'),
  async: checkBoolean,
};

const KEYED = {
  ...OPERATION,
  key: checkComputed,
  cacheKey: checkThat((value) => isListOf(value, isParameter), 'an array of parameter positions or names'),
  tags: checkTagsOption,
};

const STORING = {
  ...KEYED,
  unless: checkComputed,
  timeToLive: (value: unknown, name: string) => void (isFunction(value) || checkDuration(value, name)),
  jitter: checkThat(
    (value) => typeof value === 'number' && value >= 0 && value <= 1,
    'a share from 0 to 1, such as 0.1',
  ),
  staleWhileRevalidate: checkDuration,
  staleIfError: checkDuration,
};

export const CACHEABLE_CHECKS: Checks<CacheableOptions> = {
  ...STORING,
  sync: checkBoolean,
  timeout: checkPositiveDuration,
  skipGet: checkBoolean,
  exceptionCacheName: checkName,
  cachedExceptions: checkErrors,
  nonCachedExceptions: checkErrors,
};

export const PUT_CHECKS: Checks<CachePutOptions> = {
  ...STORING,
  keyFromResult: checkFunction,
  cacheValue: checkThat(isParameter, "a parameter's position or name"),
  afterInvocation: checkBoolean,
  cacheFor: checkErrors,
  noCacheFor: checkErrors,
};

export const REMOVE_ALL_CHECKS: Checks<CacheRemoveAllOptions> = {
  ...OPERATION,
  afterInvocation: checkBoolean,
  evictFor: checkErrors,
  noEvictFor: checkErrors,
};

export const EVICT_CHECKS: Checks<CacheEvictOptions> = {
  ...KEYED,
  ...REMOVE_ALL_CHECKS,
  keyFromResult: checkFunction,
  allEntries: checkBoolean,
  beforeInvocation: checkBoolean,
};

/** Of each group, one option at most may be given. */
const ALTERNATIVES = [
  ['cacheNames', 'value', 'cacheName'],
  ['key', 'keyFromResult', 'keyGenerator', 'cacheKeyGenerator'],
  ['key', 'keyFromResult', 'cacheKey'],
  ['cacheManager', 'cacheResolver', 'cacheResolverFactory'],
  ['beforeInvocation', 'afterInvocation'],
];

/** Checks a decorator's argument, and gives it as options: a name or names stand for `cacheNames`. */
export function toOptions<T>(given: unknown, checks: Readonly<Record<string, OptionCheck>>, owner: string): T {
  const nameOption = 'cacheNames' in checks ? 'cacheNames' : 'cacheName';
  const options = typeof given === 'string' || Array.isArray(given) ? { [nameOption]: given } : (given ?? {});
  checkOptions(options, checks, owner);
  for (const group of ALTERNATIVES) {
    const present = group.filter((name) => (options as Record<string, unknown>)[name] !== undefined);
    if (present.length > 1) throw misuse(owner, `give only one of ${present.join(' and ')}.`);
  }
  return options as T;
}

export function misuse(owner: string, problem: string): IllegalArgumentError {
  return new IllegalArgumentError(`${owner}: ${problem}`, { code: 'JCACHE_BAD_OPTION' });
}
