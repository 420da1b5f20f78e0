// Runs a call's puts and evictions.
import { isThenable, type Awaitable, type CacheAccess, type Steps } from '@jcache/cache-api';
import type { EvictOperation, PutOperation } from '../operations/operation.js';
import type { Change } from './binding.js';
import type { BoundOperation } from './bound-operation.js';
import type { Call } from './call.js';

/** Runs them all, so that one's failure leaves no other cache stale, and then fails as the first did. */
export function* applyChanges(call: Call, changes: readonly Change[], result?: unknown): Steps<void> {
  const steps = changes.map((change) =>
    change.operation.kind === 'put'
      ? put(call, change as BoundOperation<PutOperation>, result)
      : evict(call, change as BoundOperation<EvictOperation>, result),
  );
  yield* everyOne(steps);
}

function* everyOne(steps: readonly Steps<unknown>[]): Steps<void> {
  const failures: unknown[] = [];
  for (const step of steps) {
    try {
      yield* step;
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

function* put(call: Call, bound: BoundOperation<PutOperation>, result: unknown): Steps<void> {
  if (!call.passes(bound, result)) return;
  const { binding, args } = call;
  const { valuePosition } = bound.operation;
  const value = valuePosition === undefined ? result : args[valuePosition];
  const settings = call.settingsFor(bound, result === undefined ? value : result);
  if (settings === undefined) return;
  const key = call.keyOf(bound, result);
  const { timeToLive, jitter, grace } = settings;
  // A stored argument says nothing of how a reader returns it, so it follows the writer's result like any other.
  const request = {
    timeToLive,
    jitter,
    grace,
    tags: call.tagsOf(bound, result),
    promised: call.promised,
    label: binding.method.label,
  };
  const caches = yield* call.caches('put', () => bound.caches(args, call.target));
  yield* everyOne(
    caches.map((cache) => {
      const id = bound.idOf(cache, key, args);
      binding.trace('put', `${bound.operation.decorator} stores`, cache, id);
      return call.attempt('put', () => cache.put(id, value, request), cache, id, value);
    }),
  );
}

function* evict(call: Call, bound: BoundOperation<EvictOperation>, result: unknown): Steps<void> {
  if (!call.passes(bound, result)) return;
  const { binding, args } = call;
  const { extent, decorator } = bound.operation;
  const tags = call.tagsOf(bound, result);
  const key = extent === 'key' ? call.keyOf(bound, result) : undefined;
  const caches = yield* call.caches(extent === 'key' ? 'evict' : 'clear', () => bound.caches(args, call.target));
  const steps: Steps<unknown>[] = [];
  for (const cache of extent === 'tagsOnly' ? [] : caches) {
    const id = extent === 'key' ? bound.idOf(cache, key, args) : undefined;
    binding.trace('evict', `${decorator} removes ${id === undefined ? 'all entries' : 'the entry'}`, cache, id);
    if (id !== undefined) steps.push(call.attempt('evict', () => cache.evict(id), cache, id));
    else steps.push(call.attempt('clear', () => (extent === 'clear' ? cache.clear() : removeAll(call, cache)), cache));
  }
  if (tags !== undefined && tags.length > 0) {
    binding.trace('evict', `${decorator} removes the entries tagged ${tags.join(', ')}`);
    // A class's default names do not narrow it: a tag is meant to reach across caches.
    if (bound.operation.placement.cacheNames === undefined) steps.push(evictEverywhere(call, bound, tags));
    else steps.push(...caches.map((cache) => call.attempt('evict', () => cache.evictTags(tags), cache)));
  }
  yield* everyOne(steps);
}

function removeAll(call: Call, cache: CacheAccess): Awaitable<void> {
  const removing = cache.removeAll();
  if (!call.promised && isThenable(removing)) cache.discard();
  return removing;
}

function* evictEverywhere(call: Call, bound: BoundOperation, tags: readonly string[]): Steps<void> {
  let remote = false;
  yield* call.attempt('evict', () => {
    const evicting = bound.manager.evictTags(tags);
    remote = isThenable(evicting);
    return evicting;
  });
  if (remote && !call.promised) throw call.notAsync();
}
