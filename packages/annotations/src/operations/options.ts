// What users write in the decorators. `M` is the decorated method, which TypeScript infers.
import type { Awaitable, Cache, CacheManager, DurationInput } from '@jcache/cache-api';

/* eslint-disable @typescript-eslint/no-explicit-any -- where the method is unknown, any function must fit */
export type AnyFunction = (...args: any[]) => any;
export type ArgumentsOf<M> = M extends (...args: infer A) => unknown ? A : any[];
export type ResultOf<M> = M extends (...args: any[]) => infer R ? Awaited<R> : any;
type OfArguments<M, T> = (this: any, ...args: ArgumentsOf<M>) => T;
type OfResult<M, T> = (this: any, result: ResultOf<M>, ...args: ArgumentsOf<M>) => T;
type ErrorClass = abstract new (...args: any[]) => unknown;
type KeyFunction = (target: any, method: AnyFunction, ...args: any[]) => unknown;
/* eslint-enable @typescript-eslint/no-explicit-any */

/** Anything but null, undefined or a promise. */
type Key = string | number | bigint | boolean | (object & { then?: never });
type Tags = string | number | readonly (string | number)[] | null | undefined;
/** An object, its class, or the name of a bean. */
type Provided<T> = T | (new () => T) | string;

/** Makes the key of a call, as Spring's interface of this name does. */
export type KeyGenerator = KeyFunction | { generate: KeyFunction };

/** A call of a decorated method. */
export interface CacheInvocationContext {
  readonly target: unknown;
  readonly method: AnyFunction;
  readonly args: readonly unknown[];
  /** The names that the decorator or its class gives. */
  readonly cacheNames: readonly string[];
  /** The arguments that make the default key. */
  readonly keyParameters: readonly unknown[];
  /** The argument that a put stores, if one is marked. */
  readonly valueParameter: unknown;
}

/** Caches, or names in the manager. A synchronous method cannot wait for a promise of them. */
type Resolved = Awaitable<Cache | string | undefined | readonly (Cache | string | undefined)[]>;

/** Picks the caches of a call, as Spring's interface of this name does. */
export type CacheResolver =
  ((context: CacheInvocationContext) => Resolved) | { resolveCaches(context: CacheInvocationContext): Resolved };

/** JSR-107's key generator. */
export interface CacheKeyGenerator {
  generateCacheKey(context: CacheInvocationContext): unknown;
}

/** The method that a `CacheResolverFactory` is asked about, once. */
export interface CacheMethodDetails {
  readonly method: AnyFunction;
  readonly cacheName: string | undefined;
}

/** JSR-107's way to pick a call's cache. */
export interface CacheResolverFactory {
  getCacheResolver(details: CacheMethodDetails): { resolveCache(context: CacheInvocationContext): Resolved };
  getExceptionCacheResolver?(details: CacheMethodDetails): { resolveCache(context: CacheInvocationContext): Resolved };
}

/** Defaults for the methods of a class, for `@CacheConfig`. */
export interface CacheConfigOptions {
  cacheNames?: string | readonly string[];
  /** Another name for `cacheNames`. */
  value?: string | readonly string[];
  keyGenerator?: Provided<KeyGenerator>;
  cacheManager?: CacheManager | string;
  cacheResolver?: Provided<CacheResolver>;
}

/** Defaults for the methods of a class, for `@CacheDefaults`. */
export interface CacheDefaultsOptions {
  cacheName?: string;
  cacheKeyGenerator?: Provided<CacheKeyGenerator>;
  cacheResolverFactory?: Provided<CacheResolverFactory>;
}

interface OperationOptions<M> extends CacheConfigOptions, CacheDefaultsOptions {
  /** The operation applies only if this holds. */
  condition?: string | OfArguments<M, boolean>;
  /** The names of the method's parameters, for code whose own names a minifier has changed. */
  params?: readonly string[];
  /** Whether the method returns a promise, where it is not declared `async`. */
  async?: boolean;
}

interface KeyedOptions<M> extends OperationOptions<M> {
  /** Default: the one argument, else a `SimpleKey` of all. */
  key?: string | OfArguments<M, Key>;
  /** The parameters that make the key, by position or name, as `@CacheKey` marks them. */
  cacheKey?: readonly (number | string)[];
  /** An expression, a function, or a list of fixed tags. */
  tags?: string | readonly string[] | OfArguments<M, Tags>;
}

interface StoringOptions<M> extends KeyedOptions<M> {
  /** The result is not stored if this holds. */
  unless?: string | OfResult<M, boolean>;
  /** Overrides the cache's lifetime. */
  timeToLive?: DurationInput | OfResult<M, DurationInput | undefined>;
  /** The largest share, from 0 to 1, that is randomly taken off the lifetime, so that entries do not expire together. */
  jitter?: number;
  /** For this long after its lifetime, an entry is served while it is refreshed in the background. */
  staleWhileRevalidate?: DurationInput;
  /** For this long after its lifetime, an entry is served if the method fails. */
  staleIfError?: DurationInput;
}

/** The options of `@Cacheable`, `@CacheResult` and `cached`. */
export interface CacheableOptions<M = AnyFunction> extends StoringOptions<M> {
  /** Accepted for Spring's sake: concurrent misses always share one call. */
  sync?: boolean;
  /** How long the method may take before its callers fail. */
  timeout?: DurationInput;
  /** Always runs the method, and stores its result. */
  skipGet?: boolean;
  /** The cache for the method's errors. Without it no error is cached. */
  exceptionCacheName?: string;
  cachedExceptions?: readonly ErrorClass[];
  nonCachedExceptions?: readonly ErrorClass[];
}

/** The options of `@CachePut`. */
export interface CachePutOptions<M = AnyFunction> extends StoringOptions<M> {
  keyFromResult?: OfResult<M, Key>;
  /** The parameter whose argument is stored in place of the result, as `@CacheValue` marks it. */
  cacheValue?: number | string;
  /** False stores the marked argument before the method runs. */
  afterInvocation?: boolean;
  /** Errors despite which the marked argument is stored. */
  cacheFor?: readonly ErrorClass[];
  noCacheFor?: readonly ErrorClass[];
}

/** The options of `@CacheRemoveAll`. */
export interface CacheRemoveAllOptions<M = AnyFunction> extends OperationOptions<M> {
  /** False removes before the method runs. */
  afterInvocation?: boolean;
  /** Errors despite which the removal happens. */
  evictFor?: readonly ErrorClass[];
  noEvictFor?: readonly ErrorClass[];
}

/** The options of `@CacheEvict` and `@CacheRemove`. */
export interface CacheEvictOptions<M = AnyFunction> extends KeyedOptions<M>, CacheRemoveAllOptions<M> {
  keyFromResult?: OfResult<M, Key>;
  /** Clears the caches. */
  allEntries?: boolean;
  /** Evicts before the method runs, and so even if it fails. */
  beforeInvocation?: boolean;
}

/** The options of `@Caching`: several operations on one method. */
export interface CachingOptions<M = AnyFunction> {
  cacheable?: CacheableOptions<M> | readonly CacheableOptions<M>[];
  put?: CachePutOptions<M> | readonly CachePutOptions<M>[];
  evict?: CacheEvictOptions<M> | readonly CacheEvictOptions<M>[];
}

/**
 * Told when a cache fails under a decorated method, as Spring's interface of this name is. If it returns, a read
 * counts as a miss and the call goes on; if it throws, the call fails.
 */
export interface CacheErrorHandler {
  handleCacheGetError?(error: unknown, cache: Cache | undefined, key: unknown): void;
  handleCachePutError?(error: unknown, cache: Cache | undefined, key: unknown, value: unknown): void;
  handleCacheEvictError?(error: unknown, cache: Cache | undefined, key: unknown): void;
  handleCacheClearError?(error: unknown, cache: Cache | undefined): void;
}
