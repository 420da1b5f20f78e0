// Turns a decorator's options into an operation, and refuses what can be seen to be wrong before any call.
import { IllegalArgumentError, describeValue, isThenable, messageOf, toMillis } from '@jcache/cache-api';
import { compileExpression, type Evaluator } from '../expression/compile.js';
import { parameterNames } from '../expression/parameter-names.js';
import { positionOf } from '../expression/variables.js';
import type {
  CacheableOperation,
  ErrorFilter,
  EvictOperation,
  Placement,
  PutOperation,
  StoringOperation,
} from './operation.js';
import { CACHEABLE_CHECKS, EVICT_CHECKS, PUT_CHECKS, REMOVE_ALL_CHECKS, misuse, toOptions } from './option-checks.js';
import type {
  AnyFunction,
  CacheConfigOptions,
  CacheDefaultsOptions,
  CacheEvictOptions,
  CachePutOptions,
  CacheableOptions,
} from './options.js';

/** The method that is being decorated. */
export interface DecoratedMethod {
  /** The function whose source names the parameters. */
  readonly source: AnyFunction;
  /** What `@CacheKey` and `@CacheValue` have marked. */
  readonly marks: { readonly keys: readonly number[]; readonly value?: number };
  /** Takes the option `async`. */
  declareAsync(isAsync: boolean): void;
}

/** Stands in messages for the method, whose class is costly to name. `explain` puts the name in. */
export const THE_METHOD = '\u0000method\u0000';

type Options = CacheableOptions & CachePutOptions & CacheEvictOptions;
type Base = Omit<StoringOperation, 'unless' | 'timeToLive' | 'jitter' | 'grace'>;

export function placementOf(options: CacheConfigOptions & CacheDefaultsOptions): Placement {
  const { keyGenerator, cacheKeyGenerator, cacheManager, cacheResolver, cacheResolverFactory } = options;
  const names = [...new Set([options.cacheNames ?? options.value ?? options.cacheName ?? []].flat())];
  const cacheNames = names.length > 0 ? names : undefined;
  return { cacheNames, keyGenerator, cacheKeyGenerator, cacheManager, cacheResolver, cacheResolverFactory };
}

export function describeCacheable(decorator: string, given: unknown, method: DecoratedMethod): CacheableOperation {
  const reader = new OptionReader(decorator, given, CACHEABLE_CHECKS, method);
  const { exceptionCacheName, cachedExceptions, nonCachedExceptions, skipGet = false } = reader.options;
  const includes = errorFilter(cachedExceptions, nonCachedExceptions);
  if (includes && exceptionCacheName === undefined)
    throw reader.misuse('its lists of errors need an exceptionCacheName.');
  const operation: CacheableOperation = {
    ...reader.storing(reader.base(undefined)),
    kind: 'cacheable',
    staleWhileRevalidate: reader.millis('staleWhileRevalidate'),
    staleIfError: reader.millis('staleIfError'),
    timeout: reader.millis('timeout'),
    skipGet,
    exceptions:
      exceptionCacheName === undefined
        ? undefined
        : { cacheName: exceptionCacheName, includes: includes ?? (() => true) },
  };
  reader.refuseResultIn(['key', 'tags'], 'they are needed before the method runs');
  return operation;
}

export function describePut(decorator: string, given: unknown, method: DecoratedMethod): PutOperation {
  const reader = new OptionReader(decorator, given, PUT_CHECKS, method);
  const { cacheValue, afterInvocation = true, cacheFor, noCacheFor } = reader.options;
  const valuePosition = cacheValue === undefined ? method.marks.value : reader.positionOf(cacheValue);
  const despite = errorFilter(cacheFor, noCacheFor);
  if (valuePosition === undefined && (!afterInvocation || despite)) {
    throw reader.misuse(
      'without a result there is nothing to store, so afterInvocation: false, cacheFor and noCacheFor need a value ' +
        'parameter. Mark it with @CacheValue or the option cacheValue.',
    );
  }
  const operation = reader.storing(reader.base(valuePosition));
  if (!afterInvocation) reader.refuseResultIn(['key', 'keyFromResult', 'tags'], 'it stores before the method runs');
  const conditionUsesResult = reader.usingResult.has('condition');
  return { ...operation, kind: 'put', beforeInvocation: !afterInvocation, despite, conditionUsesResult };
}

export function describeEvict(decorator: string, given: unknown, method: DecoratedMethod): EvictOperation {
  const reader = new OptionReader(decorator, given, EVICT_CHECKS, method);
  const { allEntries, tags, key, keyFromResult, keyGenerator, cacheKeyGenerator, cacheKey } = reader.options;
  const namesKey = (key ?? keyFromResult ?? keyGenerator ?? cacheKeyGenerator ?? cacheKey) !== undefined;
  return reader.evicting(allEntries ? 'clear' : tags !== undefined && !namesKey ? 'tagsOnly' : 'key');
}

export function describeRemoveAll(decorator: string, given: unknown, method: DecoratedMethod): EvictOperation {
  return new OptionReader(decorator, given, REMOVE_ALL_CHECKS, method).evicting('removeAll');
}

function errorFilter(included: Options['evictFor'] = [], excluded: Options['evictFor'] = []): ErrorFilter | undefined {
  if (included.length === 0 && excluded.length === 0) return undefined;
  return (error) =>
    (included.length === 0 || included.some((type) => error instanceof type)) &&
    !excluded.some((type) => error instanceof type);
}

class OptionReader {
  readonly options: Options;
  readonly usingResult = new Set<keyof Options>();
  private readonly owner: string;

  constructor(
    private readonly decorator: string,
    given: unknown,
    checks: Parameters<typeof toOptions>[1],
    private readonly method: DecoratedMethod,
  ) {
    this.owner = `${decorator} on ${THE_METHOD}`;
    this.options = toOptions(given, checks, this.owner);
    if (this.options.async !== undefined) method.declareAsync(this.options.async);
  }

  base(valuePosition: number | undefined): Base {
    const { keyFromResult, cacheKey } = this.options;
    const marked = this.method.marks.keys;
    const tags = this.computed('tags');
    return {
      decorator: this.decorator,
      placement: placementOf(this.options),
      condition: this.predicate('condition'),
      key: this.computed(keyFromResult ? 'keyFromResult' : 'key'),
      keyPositions:
        cacheKey?.map((parameter) => this.positionOf(parameter)) ?? (marked.length > 0 ? marked : undefined),
      valuePosition,
      tags: tags && ((args, target, site, result) => toTags(tags(args, target, site, result), this.decorator, site)),
      parameterNames: () => this.names(),
    };
  }

  storing(base: Base): StoringOperation {
    const lifetime = typeof this.options.timeToLive === 'function' ? this.computed('timeToLive')! : undefined;
    const grace = Math.max(this.millis('staleWhileRevalidate') ?? 0, this.millis('staleIfError') ?? 0);
    return {
      ...base,
      unless: this.predicate('unless'),
      timeToLive: lifetime
        ? (args, target, site, result) => {
            const duration = lifetime(args, target, site, result);
            return duration === undefined ? undefined : toMillis(duration, `The timeToLive of ${site.methodName}`);
          }
        : this.millis('timeToLive'),
      jitter: this.options.jitter,
      grace: grace > 0 ? grace : undefined,
    };
  }

  evicting(extent: EvictOperation['extent']): EvictOperation {
    const { beforeInvocation = this.options.afterInvocation === false, evictFor, noEvictFor } = this.options;
    const base = this.base(this.method.marks.value);
    if (beforeInvocation) this.refuseResultIn(['key', 'keyFromResult', 'tags'], 'it evicts before the method runs');
    return { ...base, kind: 'evict', extent, beforeInvocation, despite: errorFilter(evictFor, noEvictFor) };
  }

  millis(name: 'timeToLive' | 'staleWhileRevalidate' | 'staleIfError' | 'timeout'): number | undefined {
    return this.options[name] === undefined ? undefined : toMillis(this.options[name], name);
  }

  positionOf(parameter: number | string): number {
    if (typeof parameter === 'number') return parameter;
    const names = this.names();
    const position = positionOf(parameter, names);
    if (position >= 0) return position;
    throw this.misuse(
      `there is no parameter '${parameter}'. Its parameters are: ${names.join(', ') || 'none'}. In minified code, ` +
        'give positions, or name them with the option params.',
    );
  }

  refuseResultIn(names: (keyof Options)[], reason: string): void {
    const name = names.find((candidate) => this.usingResult.has(candidate));
    if (name !== undefined) throw this.misuse(`${name} cannot use the result, because ${reason}.`);
  }

  misuse(problem: string): IllegalArgumentError {
    return misuse(this.owner, problem);
  }

  private names(): readonly string[] {
    return this.options.params ?? parameterNames(this.method.source);
  }

  private predicate(name: 'condition' | 'unless'): Evaluator<boolean> | undefined {
    if (typeof this.options[name] === 'string') return this.expression(name).test;
    const test = this.computed(name);
    if (test === undefined) return undefined;
    return (args, target, site, result) => {
      const answer = test(args, target, site, result);
      if (typeof answer === 'boolean' || !isThenable(answer)) return Boolean(answer);
      answer.then(undefined, () => {});
      throw misuse(`${this.decorator} on ${site.methodName}`, `${name} returned a promise. It must answer at once.`);
    };
  }

  private computed(name: keyof Options): Evaluator<unknown> | undefined {
    const option = this.options[name];
    if (option === undefined) return undefined;
    if (typeof option === 'string') return this.expression(name).value;
    if (typeof option !== 'function') return () => option;
    const compute = option as AnyFunction;
    if (name === 'key' || name === 'condition' || name === 'tags') {
      return (args, target) => Reflect.apply(compute, target, args);
    }
    this.usingResult.add(name);
    return (args, target, _site, result) => compute.call(target, result, ...args);
  }

  private expression(name: keyof Options): ReturnType<typeof compileExpression> {
    try {
      const expression = compileExpression(this.options[name] as string, this.names());
      if (expression.usesResult) this.usingResult.add(name);
      return expression;
    } catch (error) {
      const { code } = error as IllegalArgumentError;
      throw new IllegalArgumentError(`${this.owner}: ${name}: ${messageOf(error)}`, { code });
    }
  }
}

function toTags(value: unknown, decorator: string, site: { methodName: string }): readonly string[] {
  return (value instanceof Set ? [...value] : [value ?? []].flat()).map((tag: unknown) => {
    if (typeof tag === 'string' || typeof tag === 'number' || typeof tag === 'bigint') return String(tag);
    throw misuse(
      `${decorator} on ${site.methodName}`,
      `a tag must be a string or a number, but is ${describeValue(tag)}.`,
    );
  });
}
