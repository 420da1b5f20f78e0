import { IllegalArgumentError, checkOptions, checkThat, invalidOption } from '@jcache/cache-api';
import { MethodInterceptor } from '../interceptor/method-interceptor.js';
import {
  THE_METHOD,
  describeCacheable,
  describeEvict,
  describePut,
  describeRemoveAll,
} from '../operations/describe.js';
import type {
  AnyFunction,
  CacheEvictOptions,
  CachePutOptions,
  CacheRemoveAllOptions,
  CacheableOptions,
  CachingOptions,
} from '../operations/options.js';
import { addOperations, operationDecorator, type CacheDecorator, type Describe } from './operation-decorator.js';

type Names = string | readonly string[];

/** Lets a decorator be written with no parentheses. */
interface Bare {
  (target: object, context: DecoratorContext | string | symbol, descriptor?: PropertyDescriptor): void;
}

interface CacheableFactory extends Bare {
  <M = AnyFunction>(options?: Names | CacheableOptions<M>): CacheDecorator<M>;
}

interface PutFactory extends Bare {
  <M = AnyFunction>(options?: Names | CachePutOptions<M>): CacheDecorator<M>;
}

interface EvictFactory extends Bare {
  <M = AnyFunction>(options?: Names | CacheEvictOptions<M>): CacheDecorator<M>;
}

interface RemoveAllFactory extends Bare {
  <M = AnyFunction>(options?: Names | CacheRemoveAllOptions<M>): CacheDecorator<M>;
}

/** The decorator `@Caching`. */
export interface CachingFactory {
  <M = AnyFunction>(options: CachingOptions<M>): CacheDecorator<M>;
}

type DescribeOne = typeof describeCacheable | typeof describePut | typeof describeEvict;

function single(name: string, describe: DescribeOne): unknown {
  return operationDecorator(name, (options, method) => [describe(name, options, method)]);
}

/** Answers from the cache where it can; otherwise runs the method, once for all concurrent callers, and stores the result. */
export const Cacheable = single('@Cacheable', describeCacheable) as CacheableFactory;

/** JSR-107's name for `@Cacheable`. */
export const CacheResult = single('@CacheResult', describeCacheable) as CacheableFactory;

/** Always runs the method, and stores its result or, where a value parameter is marked, that argument. */
export const CachePut = single('@CachePut', describePut) as PutFactory;

/** Removes a key, the entries with some tags, or all entries, once the method has succeeded. */
export const CacheEvict = single('@CacheEvict', describeEvict) as EvictFactory;

/** JSR-107's name for `@CacheEvict`. */
export const CacheRemove = single('@CacheRemove', describeEvict) as EvictFactory;

/** Removes all entries as `Cache.removeAll()` does, telling the writer and the listeners. */
export const CacheRemoveAll = single('@CacheRemoveAll', describeRemoveAll) as RemoveAllFactory;

const GROUPS: Record<keyof CachingOptions, DescribeOne> = {
  cacheable: describeCacheable,
  put: describePut,
  evict: describeEvict,
};

const checkGroup = checkThat((value) => typeof value === 'object' && value !== null, 'options, or an array of them');

const describeGroups: Describe = (options, method) => {
  checkOptions(options, { cacheable: checkGroup, put: checkGroup, evict: checkGroup }, `@Caching on ${THE_METHOD}`);
  return Object.entries(GROUPS).flatMap(([group, describe]) =>
    [(options as Record<string, unknown>)[group] ?? []].flat().map((one) => describe(`@Caching ${group}`, one, method)),
  );
};

export const Caching = operationDecorator('@Caching', describeGroups) as CachingFactory;

/** `@Cacheable` for a plain function. With no cache name, the cache is named after the function. */
export function cached<F extends AnyFunction>(fn: F, options?: Names | CacheableOptions<F>): F {
  if (typeof fn !== 'function') throw invalidOption('cached: the first argument', fn, 'a function');
  if (arguments.length > 2)
    throw new IllegalArgumentError('cached() takes one object of options. Put cacheNames in it.');
  const interceptor = new MethodInterceptor(fn, fn.name);
  const member = { interceptor, source: fn, holder: undefined, key: fn.name };
  addOperations(member, options, (given, method) => [describeCacheable('cached()', given, method)]);
  return interceptor.wrapper as F;
}
