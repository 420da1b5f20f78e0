import { MISS, callChannel, defaultKey, type CacheAccess, type KeyId } from '@jcache/cache-api';
import type { CallSite, Evaluator } from '../expression/compile.js';
import type { Shortcut } from '../expression/evaluator.js';
import type { CacheableOperation } from '../operations/operation.js';
import type { Binding } from './binding.js';
import type { BoundOperation } from './bound-operation.js';
import { Call } from './call.js';
import { execute } from './execute.js';
import { MethodLoad, Slot } from './lookup.js';
import { scopeOf, type CachingScope } from './scope.js';

/**
 * The short cut for a method that only reads one cache. A hit makes no closure, merges no option and waits for nothing.
 * A plain miss runs the same load as in `execute`, but spares its generators, which cost several times the load.
 */
export class DirectPath {
  private readonly scope: CachingScope;
  private readonly promised: boolean;
  private readonly condition: Evaluator<boolean> | undefined;
  /** `undefined` for the default key. */
  private readonly keyOf: Evaluator<unknown> | undefined;
  private readonly site: CallSite;
  private readonly keyIsArguments: boolean;
  /** Where the key and the condition both have a short cut, the key that they give, or else `undefined`. */
  private readonly quickKey: Shortcut | undefined;
  /** Whether nothing but the method can answer after a miss. */
  private readonly missesPlainly: boolean;

  private constructor(
    private readonly binding: Binding,
    private readonly bound: BoundOperation<CacheableOperation>,
    private readonly cache: CacheAccess,
  ) {
    const { condition, staleIfError, staleWhileRevalidate } = bound.operation;
    this.scope = binding.scope;
    this.promised = binding.method.kind === 'async';
    this.condition = condition;
    this.keyOf = bound.keyOf === defaultKey ? undefined : bound.keyOf;
    this.site = bound.site;
    this.keyIsArguments = this.keyOf === undefined && condition === undefined;
    this.quickKey = quickKeyOf(this.keyOf, condition);
    this.missesPlainly = !cache.readsThrough && staleIfError === undefined && staleWhileRevalidate === undefined;
  }

  /** The path for a binding, once its cache and the method's kind are known. */
  static of(binding: Binding): DirectPath | undefined {
    const [bound] = binding.cacheables;
    const cache = bound?.soleCache;
    const { kind } = binding.method;
    if (binding.all.length > 1 || binding.debug || cache === undefined || !cache.isOpen()) return undefined;
    if (bound.operation.skipGet || bound.operation.exceptions !== undefined) return undefined;
    return kind === 'async' || (kind === 'sync' && cache.local) ? new DirectPath(binding, bound, cache) : undefined;
  }

  serves(target: unknown): boolean {
    return this.scope === scopeOf(target) && !callChannel.hasSubscribers;
  }

  /** The answer to a call with one argument, if a glance at the cache gives it; else `MISS`. */
  glance(argument: unknown): unknown {
    const key = this.keyIsArguments ? argument : this.quickKey?.(argument);
    return key === undefined ? MISS : this.cache.glance(key, this.promised);
  }

  glanceAtPair(first: unknown, second: unknown): unknown {
    return this.keyIsArguments ? this.cache.glanceAtPair(first, second, this.promised) : MISS;
  }

  call(target: unknown, ...args: unknown[]): unknown {
    const { cache, keyOf, condition, promised, site } = this;
    try {
      if (condition !== undefined && !condition(args, target, site)) return this.uncached(target, args);
      if (keyOf === undefined) return this.answer(target, args, this.bound.idOfArguments(cache, args));
      const key = keyOf(args, target, site);
      const answer = cache.glance(key, promised);
      return answer === MISS ? this.answer(target, args, this.bound.idOf(cache, key, args)) : answer;
    } catch (error) {
      if (promised) return Promise.reject(error);
      throw error;
    }
  }

  private answer(target: unknown, args: unknown[], id: KeyId): unknown {
    const answer = this.promised ? this.cache.peekPromise(id) : this.cache.peek(id);
    return answer === MISS ? this.miss(target, args, id) : answer;
  }

  private uncached(target: unknown, args: unknown[]): unknown {
    const result: unknown = Reflect.apply(this.binding.method.original, target, args);
    return this.promised ? Promise.resolve(result) : result;
  }

  private miss(target: unknown, args: unknown[], id: KeyId): unknown {
    const { binding, cache } = this;
    if (!cache.isOpen()) return binding.method.proceedInFull(target, args);
    if (!this.missesPlainly) return execute(binding, target, args, { cache, id });
    if (!cache.local) return this.fetch(target, args, id);
    cache.countMiss();
    return this.load(new Call(binding, target, args), id);
  }

  private fetch(target: unknown, args: unknown[], id: KeyId): Promise<unknown> {
    return this.cache.fetch(id).then(
      (value) => (value === MISS ? this.loadAfterWait(target, args, id) : value),
      (error: unknown) => {
        this.binding.handle('get', error, this.cache, id);
        return this.loadAfterWait(target, args, id);
      },
    );
  }

  private loadAfterWait(target: unknown, args: unknown[], id: KeyId): unknown {
    const call = new Call(this.binding, target, args);
    call.waited = true;
    return this.load(call, id);
  }

  private load(call: Call, id: KeyId): unknown {
    const slots = [new Slot(call, this.bound, this.cache, id, false)];
    const result = new MethodLoad(call, slots, this.promised ? 'share' : 'alone').start();
    return call.promised ? Promise.resolve(result) : result;
  }
}

function quickKeyOf(
  keyOf: Evaluator<unknown> | undefined,
  condition: Evaluator<boolean> | undefined,
): Shortcut | undefined {
  const key = keyOf === undefined ? (argument: unknown): unknown => argument : keyOf.shortcut;
  const test = condition?.shortcut;
  if (key === undefined || (condition !== undefined && test === undefined)) return undefined;
  return (argument) => {
    try {
      return test === undefined || test(argument) === true ? key(argument) : undefined;
    } catch {
      return undefined; // A getter threw, which the whole expression reports.
    }
  };
}
