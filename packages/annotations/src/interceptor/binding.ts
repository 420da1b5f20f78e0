import { inspect } from 'node:util';
import {
  CacheWriterException,
  callChannel,
  codeOf,
  isDebugOn,
  isOutage,
  messageOf,
  processLogger,
  type CacheAccess,
  type CallEvent,
  type KeyId,
  type Logger,
} from '@jcache/cache-api';
import type { CacheableOperation, EvictOperation, PutOperation } from '../operations/operation.js';
import { BoundOperation } from './bound-operation.js';
import type { MethodInterceptor } from './method-interceptor.js';
import { withReadersLifetime } from './put-lifetime.js';
import type { CachingScope } from './scope.js';

export type Stage = 'get' | 'put' | 'evict' | 'clear';
export type Change = BoundOperation<PutOperation> | BoundOperation<EvictOperation>;

const HANDLER_METHODS = {
  get: 'handleCacheGetError',
  put: 'handleCachePutError',
  evict: 'handleCacheEvictError',
  clear: 'handleCacheClearError',
} as const;

/** A method's operations in one scope, in the order that they run, and where their failures and traces go. */
export class Binding {
  readonly all: readonly BoundOperation[];
  readonly early: readonly Change[];
  readonly cacheables: readonly BoundOperation<CacheableOperation>[];
  readonly latePuts: readonly BoundOperation<PutOperation>[];
  readonly late: readonly Change[];
  readonly debug = isDebugOn();
  private readonly warned = new Set<string>();

  constructor(
    readonly method: MethodInterceptor,
    readonly scope: CachingScope,
  ) {
    this.all = method.operations.map(
      (operation) => new BoundOperation(withReadersLifetime(operation, method), method, scope),
    );
    const ofKind = <B>(kind: string, before?: boolean): B[] =>
      this.all.filter(
        ({ operation }) => operation.kind === kind && (operation as PutOperation).beforeInvocation === before,
      ) as B[];
    this.early = [...ofKind<Change>('evict', true), ...ofKind<Change>('put', true)];
    this.cacheables = ofKind('cacheable');
    this.latePuts = ofKind('put', false);
    this.late = [...this.latePuts, ...ofKind<Change>('evict', false)];
  }

  get isTraced(): boolean {
    return this.debug || callChannel.hasSubscribers;
  }

  trace(outcome: CallEvent['outcome'], reason: string, cache?: CacheAccess, id?: KeyId): void {
    if (!this.isTraced) return;
    const key = id === undefined ? undefined : cache?.keyOf(id);
    const event: CallEvent = { method: this.method.label, cache: cache?.name, key, outcome, reason };
    callChannel.publish(event);
    if (!this.debug) return;
    const where = cache === undefined ? '' : ` in '${cache.name}'`;
    const what = id === undefined ? '' : ` for key ${inspect(key, { breakLength: Infinity, maxStringLength: 200 })}`;
    this.logger.debug(`${event.method}: ${outcome}${where}${what}: ${reason}`);
  }

  /** Every failure of a cache comes through here. It throws if the call is to fail. */
  handle(stage: Stage, error: unknown, cache?: CacheAccess, id?: KeyId, value?: unknown): void {
    this.trace('error', `${stage} failed: ${messageOf(error)}`, cache, id);
    const handler = this.scope.options.errorHandler;
    const handle = handler?.[HANDLER_METHODS[stage]];
    if (handle !== undefined) {
      const key = id === undefined ? undefined : cache?.keyOf(id);
      const handled: unknown = Reflect.apply(handle, handler, [error, cache?.cache, key, value]);
      if (handled instanceof Promise)
        handled.catch((failure: unknown) => this.warn('its error handler failed', failure));
    } else if (error instanceof CacheWriterException) {
      throw error; // The system of record lacks the change, which the caller must know.
    } else if (!isOutage(error)) {
      this.warn(`${stage}${cache ? ` in cache '${cache.name}'` : ''} failed, and the call went on`, error);
    }
  }

  /** Once for each kind of failure, since a hot method would flood the log. */
  warn(what: string, error: unknown): void {
    const kind = `${what} ${String(codeOf(error))}`;
    if (this.warned.has(kind)) return;
    this.warned.add(kind);
    this.logger.warn(`${this.method.label}: ${what}. ${messageOf(error)}`);
  }

  private get logger(): Logger {
    try {
      return this.all[0].manager.logger;
    } catch {
      return processLogger; // The manager's own failure is what is being logged.
    }
  }
}
