import {
  IllegalStateError,
  codeOf,
  isOutage,
  isThenable,
  type Awaitable,
  type CacheAccess,
  type EntrySettings,
  type KeyId,
  type Steps,
} from '@jcache/cache-api';
import type { StoringOperation } from '../operations/operation.js';
import type { Binding, Stage } from './binding.js';
import type { BoundOperation } from './bound-operation.js';

/** One call of a decorated method: its arguments, and whether its caller takes a promise. */
export class Call {
  /** Whether the caller gets a promise, and so whether the call may wait for a cache. */
  promised: boolean;
  /** Whether other code may have run since the call began. */
  waited = false;
  /** The cache of the last request that failed, for the trace. */
  failedCache: CacheAccess | undefined;
  /** Set when only a remote cache made it so, and the method has yet to bear it out. */
  private assumedAsync = false;

  constructor(
    readonly binding: Binding,
    readonly target: unknown,
    readonly args: unknown[],
  ) {
    this.promised = binding.method.kind === 'async';
  }

  get mayBecomeAsync(): boolean {
    return this.promised || this.binding.method.kind === 'unknown';
  }

  /** Whether the method ran, and returned no promise where a remote cache needs one. */
  get provedSynchronous(): boolean {
    return this.assumedAsync && this.binding.method.kind === 'sync';
  }

  /** For a cache that cannot answer at once. */
  assumeAsync(): void {
    if (this.promised) return;
    if (!this.mayBecomeAsync) throw this.notAsync();
    this.promised = this.assumedAsync = true;
  }

  notAsync(): IllegalStateError {
    return new IllegalStateError(
      `${this.binding.method.label} is synchronous, but its cache is remote or not ready, and can only answer later. ` +
        'Declare the method async, or give it an in-process cacheManager.',
      { code: 'JCACHE_NOT_ASYNC' },
    );
  }

  /** Runs the method itself. */
  invoke(): unknown {
    const { method } = this.binding;
    const result: unknown = Reflect.apply(method.original, this.target, this.args);
    const promised = isThenable(result);
    method.observe(promised);
    this.promised ||= promised;
    return result;
  }

  passes(bound: BoundOperation, result?: unknown): boolean {
    const { condition } = bound.operation;
    if (condition === undefined || condition(this.args, this.target, bound.site, result)) return true;
    this.binding.trace('skipped', `the condition of ${bound.operation.decorator} is false`);
    return false;
  }

  keyOf(bound: BoundOperation, result?: unknown): unknown {
    return bound.keyOf(this.args, this.target, bound.site, result);
  }

  tagsOf(bound: BoundOperation, result?: unknown): readonly string[] | undefined {
    return bound.operation.tags?.(this.args, this.target, bound.site, result);
  }

  /** How to store a result; `undefined` if `unless` forbids it. */
  settingsFor(
    { operation, site }: { operation: StoringOperation; site: BoundOperation['site'] },
    result: unknown,
  ): EntrySettings | undefined {
    const { unless, timeToLive, jitter, grace } = operation;
    if (unless?.(this.args, this.target, site, result)) {
      this.binding.trace('skipped', 'the result is not stored, because `unless` holds');
      return undefined;
    }
    if (typeof timeToLive !== 'function') return operation as EntrySettings;
    return { timeToLive: timeToLive(this.args, this.target, site, result), jitter, grace };
  }

  /** An operation's caches. With their manager closed or out of reach, the handler is told, and there are none. */
  *caches(stage: Stage, resolve: () => Awaitable<CacheAccess[]>): Steps<CacheAccess[]> {
    try {
      let caches = resolve();
      if (isThenable(caches)) {
        caches.then(undefined, () => {});
        this.assumeAsync();
        this.waited = true;
        caches = (yield caches) as CacheAccess[];
      }
      if (caches.some((cache) => !cache.local)) this.assumeAsync();
      return caches;
    } catch (error) {
      if (!isOutage(error) && codeOf(error) !== 'JCACHE_CLOSED') throw error;
      this.binding.handle(stage, error);
      return [];
    }
  }

  /**
   * Sends one request to a cache, and any failure to the handler. A synchronous caller cannot wait for a writer or
   * a listener, so the request goes on behind it, and the old value is dropped meanwhile.
   */
  *attempt<T>(
    stage: Stage,
    request: () => Awaitable<T>,
    cache?: CacheAccess,
    id?: KeyId,
    value?: unknown,
  ): Steps<T | undefined> {
    const { binding } = this;
    try {
      const answer = request();
      if (!isThenable(answer)) return answer;
      if (this.promised) {
        this.waited = true;
        return (yield answer) as T;
      }
      if (id !== undefined) cache?.discard(id);
      answer
        .catch((error: unknown) => binding.handle(stage, error, cache, id, value))
        .catch((error: unknown) => binding.warn(`${stage} failed after the call had returned`, error));
    } catch (error) {
      this.failedCache = cache;
      binding.handle(stage, error, cache, id, value);
    }
    return undefined;
  }
}
