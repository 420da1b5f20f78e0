import { MISS, type CacheAccess, type KeyId } from '@jcache/cache-api';
import type { CallSite, Evaluator } from '../expression/compile.js';
import type { CacheableOperation } from '../operations/operation.js';
import type { Binding } from './binding.js';
import type { BoundOperation } from './bound-operation.js';
import { execute } from './execute.js';
import type { CachingScope } from './scope.js';

/** The short cut for a method that only reads one cache. A hit makes no closure, merges no option and waits for nothing. */
export class DirectPath {
  readonly scope: CachingScope;
  private readonly promised: boolean;
  private readonly condition: Evaluator<boolean> | undefined;
  private readonly keyOf: Evaluator<unknown>;
  private readonly site: CallSite;

  private constructor(
    private readonly binding: Binding,
    private readonly bound: BoundOperation<CacheableOperation>,
    private readonly cache: CacheAccess,
  ) {
    this.scope = binding.scope;
    this.promised = binding.method.kind === 'async';
    this.condition = bound.operation.condition;
    this.keyOf = bound.keyOf;
    this.site = bound.site;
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

  call(target: unknown, args: unknown[]): unknown {
    let id: KeyId;
    try {
      if (this.condition !== undefined && !this.condition(args, target, this.site)) return this.uncached(target, args);
      id = this.bound.idOf(this.cache, this.keyOf(args, target, this.site), args);
      const value = this.cache.peek(id);
      if (value !== MISS) return this.promised ? Promise.resolve(value) : value;
    } catch (error) {
      if (this.promised) return Promise.reject(error);
      throw error;
    }
    return this.miss(target, args, id);
  }

  private uncached(target: unknown, args: unknown[]): unknown {
    const result: unknown = Reflect.apply(this.binding.method.original, target, args);
    return this.promised ? Promise.resolve(result) : result;
  }

  private miss(target: unknown, args: unknown[], id: KeyId): unknown {
    const { binding, cache } = this;
    return cache.isOpen() ? execute(binding, target, args, { cache, id }) : binding.method.proceedInFull(target, args);
  }
}
