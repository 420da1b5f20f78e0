// What the decorators describe and the interceptor runs. Expressions are compiled, and times are milliseconds.
import type { Evaluator } from '../expression/compile.js';
import type { CacheConfigOptions, CacheDefaultsOptions } from './options.js';

/** Where an operation's caches and keys come from. A class's defaults have the same shape. */
export interface Placement
  extends
    Pick<CacheConfigOptions, 'keyGenerator' | 'cacheManager' | 'cacheResolver'>,
    Omit<CacheDefaultsOptions, 'cacheName'> {
  readonly cacheNames?: readonly string[];
}

/** Whether an error is one that a list names. */
export type ErrorFilter = (error: unknown) => boolean;

interface BaseOperation {
  /** Such as `@Cacheable`. */
  readonly decorator: string;
  readonly placement: Placement;
  readonly condition: Evaluator<boolean> | undefined;
  readonly key: Evaluator<unknown> | undefined;
  /** The positions of the arguments that make the default key; `undefined` for all but the value. */
  readonly keyPositions: readonly number[] | undefined;
  readonly valuePosition: number | undefined;
  readonly tags: Evaluator<readonly string[]> | undefined;
  /** The parameters' names, for messages. */
  parameterNames(): readonly string[];
}

export interface StoringOperation extends BaseOperation {
  readonly unless: Evaluator<boolean> | undefined;
  readonly timeToLive: number | Evaluator<number | undefined> | undefined;
  readonly jitter: number | undefined;
  /** How long an entry is kept beyond its lifetime. */
  readonly grace: number | undefined;
}

export interface CacheableOperation extends StoringOperation {
  readonly kind: 'cacheable';
  readonly staleWhileRevalidate: number | undefined;
  readonly staleIfError: number | undefined;
  readonly timeout: number | undefined;
  readonly skipGet: boolean;
  readonly exceptions: { readonly cacheName: string; readonly includes: ErrorFilter } | undefined;
}

interface ChangeOperation extends BaseOperation {
  readonly beforeInvocation: boolean;
  /** The errors of the method despite which it applies. */
  readonly despite: ErrorFilter | undefined;
}

export interface PutOperation extends StoringOperation, ChangeOperation {
  readonly kind: 'put';
  readonly conditionUsesResult: boolean;
}

export interface EvictOperation extends ChangeOperation {
  readonly kind: 'evict';
  /** What it takes from each cache beside the entries with its tags. */
  readonly extent: 'key' | 'clear' | 'removeAll' | 'tagsOnly';
}

export type Operation = CacheableOperation | PutOperation | EvictOperation;
