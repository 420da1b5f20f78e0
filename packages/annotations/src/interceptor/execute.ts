import { run, wait, type Steps } from '@jcache/cache-api';
import type { Binding } from './binding.js';
import { Call } from './call.js';
import { applyChanges } from './changes.js';
import { load, lookUp, refresh, type KnownKey } from './lookup.js';

/** Runs one call through all of a method's operations, whether it is synchronous or not. */
export function execute(binding: Binding, target: unknown, args: unknown[], known?: KnownKey): unknown {
  const call = new Call(binding, target, args);
  try {
    if (known?.cache.local === false) call.assumeAsync();
    const result = run(inOrder(call, known));
    return call.promised ? Promise.resolve(result) : result;
  } catch (error) {
    if (call.promised && !call.provedSynchronous) return Promise.reject(error);
    throw error;
  }
}

/** Spring's order: early evictions, look-up, method, puts, late evictions. */
function* inOrder(call: Call, known: KnownKey | undefined): Steps<unknown> {
  const { early, late } = call.binding;
  if (early.length > 0) yield* applyChanges(call, early);
  if (late.length === 0) return yield* answer(call, known);

  // Opened first: a faulty name, or a synchronous method on a remote cache, must fail before the method has any effect.
  for (const bound of late) yield* call.caches('get', () => bound.openAhead());
  let result: unknown;
  try {
    result = yield* answer(call, known);
  } catch (error) {
    const despite = late.filter(({ operation }) => operation.despite?.(error));
    try {
      yield* applyChanges(call, despite);
    } catch (failure) {
      call.binding.warn("a change after the method's own error failed", failure);
    }
    throw error;
  }
  yield* applyChanges(call, late, result);
  if (call.provedSynchronous) throw call.notAsync();
  return result;
}

function* answer(call: Call, known: KnownKey | undefined): Steps<unknown> {
  const { binding, args, target } = call;
  if (binding.cacheables.length === 0) return yield* wait(call.invoke());
  const { slots, hit } = yield* lookUp(call, known);
  // A put needs a fresh result, unless its condition is known to be false.
  const mustRun = binding.latePuts.some(
    ({ operation, site }) => operation.conditionUsesResult || (operation.condition?.(args, target, site) ?? true),
  );
  if (hit === undefined && slots.length > 0) return yield* load(call, slots, mustRun);
  if (hit === undefined || mustRun) return yield* wait(call.invoke());

  const { slot, found } = hit;
  if (binding.method.kind === 'unknown') call.promised ||= found.promised;
  if (slot.forFailure) throw found.value;
  if (found.staleFor !== undefined) refresh(call, slots);
  return found.value;
}
