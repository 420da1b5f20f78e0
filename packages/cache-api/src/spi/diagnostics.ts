import { channel } from 'node:diagnostics_channel';

/** What a decorated call did with one cache. Published on the diagnostics channel `jcache:call`. */
export interface CallEvent {
  /** `Class.method`. */
  readonly method: string;
  readonly cache: string | undefined;
  readonly key: unknown;
  readonly outcome: 'hit' | 'stale' | 'miss' | 'skipped' | 'put' | 'evict' | 'error';
  /** Why, in words for a person. */
  readonly reason: string;
}

/** A finished run of a loader or decorated method. Published on the diagnostics channel `jcache:load`. */
export interface LoadEvent {
  readonly cache: string;
  readonly key: unknown;
  readonly milliseconds: number;
  readonly failed: boolean;
}

/** A failed request to an engine. Published on the diagnostics channel `jcache:error`. */
export interface StoreErrorEvent {
  readonly cache: string;
  readonly error: unknown;
}

// Kept out of the declarations, where their type would make users need Node's types.
/** @internal */
export const callChannel = channel('jcache:call');
/** @internal */
export const loadChannel = channel('jcache:load');
/** @internal */
export const errorChannel = channel('jcache:error');
