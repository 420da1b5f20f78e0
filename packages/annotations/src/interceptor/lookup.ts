// The reading half of a call: looks in each cache, and runs the method as a load if none has the key.
import {
  ignore,
  isThenable,
  wait,
  type CacheAccess,
  type EntrySettings,
  type Found,
  type KeyId,
  type LoadJob,
  type LoadMode,
  type LoadTarget,
  type Steps,
} from '@jcache/cache-api';
import type { CacheableOperation } from '../operations/operation.js';
import type { BoundOperation } from './bound-operation.js';
import type { Call } from './call.js';

type Cacheable = BoundOperation<CacheableOperation>;

/** One cache and key that a call reads, and fills after a miss. */
export class Slot implements LoadTarget {
  tags: readonly string[] | undefined;

  constructor(
    private readonly call: Call,
    readonly bound: Cacheable,
    readonly cache: CacheAccess,
    readonly id: KeyId,
    readonly forFailure: boolean,
  ) {}

  /** False once the arguments no longer make this key. */
  private holds = true;

  get servesStale(): boolean {
    return !this.forFailure && this.bound.operation.grace !== undefined;
  }

  /** The caller may have changed an argument while the call waited, and the method's result is then another key's. */
  checkKeyStillHolds(): void {
    const { call, bound, cache, id } = this;
    if (!call.args.some((arg) => typeof arg === 'object')) return;
    this.holds = Object.is(bound.idOf(cache, call.keyOf(bound), call.args), id);
  }

  settingsFor(outcome: unknown): EntrySettings | undefined {
    if (!this.holds) return undefined;
    if (!this.forFailure) return this.call.settingsFor(this.bound, outcome);
    const { exceptions, timeToLive, jitter } = this.bound.operation;
    if (this.call.provedSynchronous || !exceptions?.includes(outcome)) return undefined;
    return { timeToLive: typeof timeToLive === 'number' ? timeToLive : undefined, jitter };
  }
}

/** A run of the method that fills some slots. */
export class MethodLoad implements LoadJob {
  readonly timeout: number | undefined;
  readonly canWait: boolean;

  constructor(
    private readonly call: Call,
    readonly targets: readonly Slot[],
    readonly mode: LoadMode,
  ) {
    this.canWait = call.promised;
    for (const slot of targets) {
      const { timeout } = slot.bound.operation;
      if (timeout !== undefined) this.timeout = Math.min(timeout, this.timeout ?? Infinity);
      slot.tags = call.tagsOf(slot.bound);
    }
  }

  get label(): string {
    return this.call.binding.method.label;
  }

  /** Gives the result, or a promise of it. */
  start(): unknown {
    const { call } = this;
    const result = this.targets[0].cache.load(this);
    if (this.mode === 'refresh' || !isThenable(result)) return result;
    // Whatever runs the method from here on does so after the caller has had its turn.
    call.promised = call.waited = true;
    return result;
  }

  run(): unknown {
    const { call } = this;
    if (call.waited) for (const slot of this.targets) slot.checkKeyStillHolds();
    const result = call.invoke();
    if (call.provedSynchronous) throw call.notAsync();
    return result;
  }

  onStoreError(error: unknown, stage: 'get' | 'put', { cache, id }: LoadTarget, value?: unknown): void {
    this.call.binding.handle(stage, error, cache, id, value);
  }
}

interface LookupResult {
  /** The slots that were looked in, or that `skipGet` passed over. */
  readonly slots: Slot[];
  readonly hit?: { readonly slot: Slot; readonly found: Found };
}

/** A key that the direct path has worked out already, with its condition passed. */
export interface KnownKey {
  readonly cache: CacheAccess;
  readonly id: KeyId;
}

/** Looks in each cache in turn, and then in the exception caches, up to the first hit. */
export function* lookUp(call: Call, known?: KnownKey): Steps<LookupResult> {
  const { binding, args, target } = call;
  const slots: Slot[] = [];
  const forFailures: Slot[] = [];
  for (const bound of binding.cacheables) {
    if (known === undefined && !call.passes(bound)) continue;
    const { exceptions } = bound.operation;
    const key = known ? undefined : call.keyOf(bound);
    const caches = known ? [known.cache] : yield* call.caches('get', () => bound.caches(args, target));
    if (caches.length === 0) binding.trace('skipped', 'caching is off');
    const own = caches.map((cache) => new Slot(call, bound, cache, known?.id ?? bound.idOf(cache, key, args), false));
    if (exceptions !== undefined && own.length > 0) {
      for (const cache of yield* call.caches('get', () => bound.exceptionCaches(exceptions.cacheName, args, target))) {
        forFailures.push(new Slot(call, bound, cache, bound.idOf(cache, key, args), true));
      }
    }
    const hit = yield* firstHit(call, own, slots);
    if (hit) return { slots, hit };
  }
  return { slots, hit: forFailures.length === 0 ? undefined : yield* firstHit(call, forFailures, slots) };
}

function* firstHit(call: Call, candidates: readonly Slot[], seen: Slot[]): Steps<LookupResult['hit']> {
  const { binding } = call;
  for (const slot of candidates) {
    const { cache, id, forFailure } = slot;
    const { skipGet, staleWhileRevalidate } = slot.bound.operation;
    seen.push(slot);
    if (skipGet) {
      binding.trace('skipped', 'skipGet is set', cache, id);
      continue;
    }
    const options = { staleHitWithin: forFailure ? undefined : staleWhileRevalidate, canWait: call.promised };
    const found = yield* call.attempt('get', () => cache.lookup(id, options), cache, id);
    if (found === undefined) {
      if (binding.isTraced && !forFailure) binding.trace('miss', whyMissed(call, slot), cache, id);
      continue;
    }
    if (found.staleFor === undefined) binding.trace('hit', forFailure ? 'a cached error' : 'a live entry', cache, id);
    else binding.trace('stale', 'the entry has expired, and is served while it is refreshed', cache, id);
    return { slot, found };
  }
  return undefined;
}

function whyMissed({ failedCache }: Call, { cache, id }: Slot): string {
  return failedCache === cache ? 'the cache could not be read' : cache.explainMiss(id);
}

/** Runs the method for slots that all missed. If it fails, an entry that `staleIfError` allows answers instead. */
export function* load(call: Call, slots: readonly Slot[], alone: boolean): Steps<unknown> {
  const shares = !alone && call.mayBecomeAsync && !slots.some((slot) => slot.bound.operation.skipGet);
  try {
    return yield* wait(new MethodLoad(call, slots, shares ? 'share' : 'alone').start());
  } catch (error) {
    if (call.provedSynchronous) throw error;
    for (const { bound, cache, id, forFailure } of slots) {
      const { staleIfError } = bound.operation;
      if (staleIfError === undefined || forFailure) continue;
      // Read again, since an eviction during the load takes the stale entry too.
      const found = yield* call.attempt('get', () => cache.lookupStale(id), cache, id);
      if (found === undefined || (found.staleFor ?? 0) >= staleIfError) continue;
      call.binding.trace('stale', 'the method failed, and staleIfError allows the expired entry', cache, id);
      call.binding.warn('it failed, and a stale value was served', error);
      return found.value;
    }
    throw error;
  }
}

/** Reloads stale slots behind the caller's back. */
export function refresh(call: Call, slots: readonly Slot[]): void {
  const report = (error: unknown): void => call.binding.warn('a background refresh failed', error);
  try {
    const refreshing = new MethodLoad(call, slots, 'refresh').start();
    if (isThenable(refreshing)) refreshing.then(ignore, report);
  } catch (error) {
    report(error);
  }
  call.waited = true;
}
