import {
  ACCESS,
  IllegalArgumentError,
  IllegalStateError,
  SimpleKey,
  chain,
  codeOf,
  defaultKey,
  describeValue,
  hasMethods,
  isThenable,
  messageOf,
  typeError,
  type Awaitable,
  type CacheAccess,
  type CacheManager,
  type KeyId,
  type ManagerAccess,
} from '@jcache/cache-api';
import type { CallSite } from '../expression/compile.js';
import type { Operation, Placement } from '../operations/operation.js';
import type { AnyFunction, CacheInvocationContext, CacheResolverFactory } from '../operations/options.js';
import { defaultCacheName, requireStableName } from './default-names.js';
import type { MethodInterceptor } from './method-interceptor.js';
import type { CachingScope } from './scope.js';

type Args = readonly unknown[];
type Resolver = (context: CacheInvocationContext) => unknown;

/** An operation in one scope: its class's defaults applied, and its beans looked up. */
export class BoundOperation<O extends Operation = Operation> {
  readonly site: CallSite;
  readonly keyOf: (args: Args, target: unknown, site: CallSite, result?: unknown) => unknown;
  private readonly placement: Placement;
  private readonly resolver: Resolver | undefined;
  private readonly exceptionResolver: Resolver | undefined;
  /** The caches, once known, of an operation that has no resolver. */
  private fixed: CacheAccess[] | undefined;

  constructor(
    readonly operation: O,
    private readonly method: MethodInterceptor,
    private readonly scope: CachingScope,
  ) {
    const placement = (this.placement = withDefaults(operation, method.classDefaults(), scope));
    const cacheNames = placement.cacheNames ?? (operation.kind === 'cacheable' ? [method.label] : []);
    this.site = { methodName: method.name, className: method.className, cacheNames, bean: (name) => scope.bean(name) };
    this.keyOf = operation.key ?? this.keyGenerator();

    if (placement.cacheResolver !== undefined)
      this.resolver = this.functionOf(placement.cacheResolver, 'resolveCaches');
    if (placement.cacheResolverFactory !== undefined) {
      const factory = this.provide(placement.cacheResolverFactory, 'getCacheResolver') as CacheResolverFactory;
      const details = { method: method.original, cacheName: cacheNames[0] };
      this.resolver = this.functionOf(factory.getCacheResolver(details), 'resolveCache');
      const cacheName = operation.kind === 'cacheable' ? operation.exceptions?.cacheName : undefined;
      const forErrors = cacheName && factory.getExceptionCacheResolver?.({ ...details, cacheName });
      this.exceptionResolver = forErrors ? this.functionOf(forErrors, 'resolveCache') : undefined;
    }
    if (cacheNames.length === 0 && this.resolver === undefined && !this.spansManager) {
      throw new IllegalStateError(`${this.owner} names no cache. Give it cacheNames, or its class a @CacheConfig.`, {
        code: 'JCACHE_MISSING_CACHE_NAME',
      });
    }
  }

  /** Whether it evicts tags from every cache. */
  get spansManager(): boolean {
    const { operation } = this;
    return operation.kind === 'evict' && operation.extent === 'tagsOnly' && !operation.placement.cacheNames;
  }

  get manager(): ManagerAccess {
    const { cacheManager = this.scope.cacheManager } = this.placement;
    const manager = typeof cacheManager === 'string' ? (this.scope.bean(cacheManager) as CacheManager) : cacheManager;
    return this.accessOf(manager, 'cache manager') as ManagerAccess;
  }

  /** Its one cache, if that is known and the same for every call. */
  get soleCache(): CacheAccess | undefined {
    return this.fixed?.length === 1 ? this.fixed[0] : undefined;
  }

  /** None where caching is switched off. */
  caches(args: Args, target: unknown): Awaitable<CacheAccess[]> {
    if (this.fixed?.every((cache) => cache.isOpen())) return this.fixed;
    if (this.spansManager) return [];
    if (this.resolver) return this.resolve(this.resolver, args, target);
    const { manager } = this;
    const { label, isNamed } = this.method;
    const names = this.placement.cacheNames ?? [defaultCacheName(manager, label, this.method, isNamed)];
    return chain(this.open(names), (caches) => {
      if (this.placement.cacheNames === undefined) for (const cache of caches) requireStableName(cache, label, isNamed);
      return caches.length === 0 ? caches : (this.fixed = caches);
    });
  }

  /** Its caches, as far as they do not depend on the call. */
  openAhead(): Awaitable<CacheAccess[]> {
    return this.resolver ? [] : this.caches([], undefined);
  }

  exceptionCaches(name: string, args: Args, target: unknown): Awaitable<CacheAccess[]> {
    return this.exceptionResolver ? this.resolve(this.exceptionResolver, args, target) : this.open([name]);
  }

  idOf(cache: CacheAccess, key: unknown, args: Args): KeyId {
    try {
      return cache.idOf(key);
    } catch (error) {
      throw this.keyFailure(cache, key, args, error);
    }
  }

  /** The id of the default key. */
  idOfArguments(cache: CacheAccess, args: Args): KeyId {
    try {
      return cache.idOfArguments(args);
    } catch (error) {
      throw this.keyFailure(cache, defaultKey(args), args, error);
    }
  }

  private get owner(): string {
    return `${this.operation.decorator} on ${this.method.label}`;
  }

  private keyFailure(cache: CacheAccess, key: unknown, args: Args, cause: unknown): unknown {
    if (key == null) {
      const message = `${this.owner}: the key is ${String(key)}. Give a key that is never null, or a condition that skips such calls.`;
      // The class that Spring throws.
      return new IllegalArgumentError(message, { code: 'JCACHE_NULL_KEY' });
    }
    const { code = 'JCACHE_BAD_KEY' } = cause as { code?: string };
    const position =
      this.operation.key || code !== 'JCACHE_BAD_KEY' ? -1 : args.findIndex((arg) => this.isBadPart(cache, arg));
    const name = this.operation.parameterNames()[position] || `number ${position + 1}`;
    const problem =
      position < 0
        ? 'the key cannot be used.'
        : `the parameter ${name} cannot be part of a key, so give the decorator a \`key\`.`;
    return Object.assign(typeError(code, `${this.owner}: ${problem} ${messageOf(cause)}`), { cause });
  }

  private isBadPart(cache: CacheAccess, arg: unknown): boolean {
    try {
      cache.idOf(new SimpleKey(arg));
      return false;
    } catch (error) {
      return codeOf(error) === 'JCACHE_BAD_KEY';
    }
  }

  private keyArguments(args: Args): Args {
    const { keyPositions, valuePosition } = this.operation;
    if (keyPositions !== undefined) return keyPositions.map((position) => args[position]);
    return valuePosition === undefined ? args : args.filter((_, position) => position !== valuePosition);
  }

  private keyGenerator(): BoundOperation['keyOf'] {
    const { keyGenerator, cacheKeyGenerator } = this.placement;
    if (cacheKeyGenerator !== undefined) {
      const generate = this.functionOf(cacheKeyGenerator, 'generateCacheKey');
      return (args, target) => generate(this.contextOf(args, target));
    }
    if (keyGenerator !== undefined) {
      const generate = this.functionOf(keyGenerator, 'generate');
      return (args, target) => generate(target, this.method.original, ...this.keyArguments(args));
    }
    const { keyPositions, valuePosition } = this.operation;
    return (keyPositions ?? valuePosition) === undefined ? defaultKey : (args) => defaultKey(this.keyArguments(args));
  }

  private contextOf(args: Args, target: unknown): CacheInvocationContext {
    const { valuePosition } = this.operation;
    const valueParameter = valuePosition === undefined ? undefined : args[valuePosition];
    const { cacheNames } = this.site;
    return {
      target,
      method: this.method.original,
      args,
      cacheNames,
      keyParameters: this.keyArguments(args),
      valueParameter,
    };
  }

  private resolve(resolver: Resolver, args: Args, target: unknown): Awaitable<CacheAccess[]> {
    return chain(resolver(this.contextOf(args, target)), (resolved) => {
      const caches = [resolved].flat();
      if (caches.length > 0 && caches.every((cache) => cache != null)) return this.open(caches);
      throw new IllegalStateError(`${this.owner}: its resolver found no cache for the call.`, {
        code: 'JCACHE_MISSING_CACHE',
      });
    });
  }

  private open(caches: readonly unknown[]): Awaitable<CacheAccess[]> {
    const manager = caches.some((cache) => typeof cache === 'string') ? this.manager : undefined;
    const opened: CacheAccess[] = [];
    // One after the other, so that none is left failing unobserved when an earlier one throws.
    const openFrom = (index: number): Awaitable<CacheAccess[]> => {
      if (manager?.disabled) return [];
      if (index === caches.length) return opened;
      const cache = caches[index];
      const access =
        typeof cache === 'string' ? manager!.cacheFor(cache) : (this.accessOf(cache, 'cache') as CacheAccess);
      return chain(access, (found) => openFrom(opened.push(found)));
    };
    return openFrom(0);
  }

  private accessOf(holder: unknown, what: string): unknown {
    const access = (holder as { [ACCESS]?: unknown } | undefined)?.[ACCESS];
    if (access !== undefined) return access;
    const given = isThenable(holder) ? 'a promise' : describeValue(holder);
    throw new IllegalArgumentError(`${this.owner} needs a ${what} that jcache made, but got ${given}.`);
  }

  /** The object that a bean's name, a class or the object itself stands for. */
  private provide(provided: unknown, method: string): unknown {
    const found = typeof provided === 'string' ? this.scope.bean(provided) : provided;
    return typeof found === 'function' && hasMethods(found.prototype, method)
      ? new (found as new () => unknown)()
      : found;
  }

  private functionOf(provided: unknown, method: string): AnyFunction {
    const found = this.provide(provided, method);
    if (hasMethods(found, method)) return (found as Record<string, AnyFunction>)[method].bind(found);
    if (typeof found === 'function') return found as AnyFunction;
    throw new IllegalArgumentError(
      `${this.owner} needs a function or an object with ${method}(), but got ${describeValue(found)}.`,
    );
  }
}

/** The nearest level that says anything about the key, or about the caches' source, decides that alone. */
function withDefaults(
  { placement, keyPositions }: Operation,
  ofClass: Placement | undefined,
  scope: CachingScope,
): Placement {
  const { keyGenerator, cacheResolver } = scope.options;
  const levels: Placement[] = [
    placement,
    ofClass ?? {},
    { keyGenerator: keyPositions ? undefined : keyGenerator, cacheResolver },
  ];
  const keys = levels.find((level) => level.keyGenerator ?? level.cacheKeyGenerator) ?? {};
  const source = levels.find((level) => level.cacheManager ?? level.cacheResolver ?? level.cacheResolverFactory) ?? {};
  return {
    cacheNames: placement.cacheNames ?? ofClass?.cacheNames,
    keyGenerator: keys.keyGenerator,
    cacheKeyGenerator: keys.cacheKeyGenerator,
    cacheManager: source.cacheManager,
    cacheResolver: source.cacheResolver,
    cacheResolverFactory: source.cacheResolverFactory,
  };
}
