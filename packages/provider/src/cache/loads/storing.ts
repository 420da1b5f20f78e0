// Puts a load's outcome into its targets.
import { loadChannel, messageOf, type LoadEvent, type LoadTarget } from '@jcache/cache-api';
import type { Write } from '../../stores/store.js';
import { decodeKey } from '../../values/keys.js';
import { isOneShot } from '../../values/one-shot.js';
import type { CacheContext } from '../context.js';
import { allFinished } from '../expected-events.js';
import { contextOf, type Load } from './load.js';

export const UNSTORABLE = Symbol('unstorable');

/** A method's result as the cache will hold it, or `UNSTORABLE` with one warning: the caller still gets it. */
export function admitResult(context: CacheContext, result: unknown, label: string): unknown {
  let reason = 'It can be read only once, as a stream, a generator or a Response can. Return what was read from it.';
  try {
    if (!isOneShot(result)) return context.admit(result);
  } catch (error) {
    reason = messageOf(error);
  }
  context.warnOnce(`unstorable ${label}`, `the result of ${label} is returned uncached. ${reason}`);
  return UNSTORABLE;
}

/** The moment that `recordLoad` takes. */
export function loadStart(load: Load): number {
  return loadChannel.hasSubscribers ? performance.now() : contextOf(load.job.targets[0]).statistics.start();
}

export function recordLoad(load: Load, failed: boolean, start: number): void {
  const [target] = load.job.targets;
  const context = contextOf(target);
  context.statistics.recordLoad(failed, start);
  if (start === 0 || !loadChannel.hasSubscribers) return;
  const milliseconds = performance.now() - start;
  loadChannel.publish({ cache: context.name, key: decodeKey(target.id), milliseconds, failed } satisfies LoadEvent);
}

/** Stores wherever the load still may. It gives a promise if an engine or a listener must be waited for. */
export function storeOutcome(
  load: Load,
  outcome: unknown,
  failed: boolean,
  promised: boolean,
): Promise<unknown> | undefined {
  let pending: Promise<void>[] | undefined;
  for (const target of load.job.targets) {
    if (target.forFailure !== failed) continue;
    // Asked even of a revoked load, so that a faulty `unless` fails the same way every time.
    const settings = target.settingsFor(outcome);
    const context = contextOf(target);
    context.history?.note(target.id, whyNotStored(settings === undefined, load.revoked));
    if (settings === undefined || load.revoked || !context.open) continue;
    if (context.remote && !load.claims?.has(target)) continue;
    // A change that is under way has seen the key as it was, and its writer may have acted on that.
    if (context.locks.isHeld(target.id)) continue;
    const value = admitResult(context, outcome, load.job.label);
    if (value === UNSTORABLE) {
      context.history?.note(target.id, 'the last result could not be cached; a warning says why');
      continue;
    }

    const writeFor = (existed: boolean): Write => ({
      value,
      lifetime: context.expiry.lifetime(existed, settings),
      tags: target.tags,
      promised,
    });
    context.loads.revokeOlder(target.id, load);
    const needsPresence = context.expiry.needsPresence(settings);
    const storing = context.memory
      ? storeInProcess(load, target, writeFor(needsPresence && context.memory.has(target.id)))
      : commit(load, target, needsPresence, writeFor);
    if (storing) (pending ??= []).push(storing.catch((error) => load.job.onStoreError(error, 'put', target, outcome)));
  }
  return pending && allFinished(pending);
}

function whyNotStored(vetoed: boolean, revoked: boolean): string {
  if (vetoed) return 'the last result was left out by `unless`';
  return revoked ? 'the key was evicted or put during its last load' : 'the entry expired, or was evicted';
}

function storeInProcess(load: Load, target: LoadTarget, write: Write): Promise<void> | undefined {
  const { memory, events, statistics } = contextOf(target);
  const start = statistics.start();
  const expected = events.expect(() => [[target.id, write.value]]);
  const { existed } = memory!.put(target.id, write);
  if (!load.job.fromLoader && (existed || write.lifetime.onCreate > 0)) statistics.recordPuts(1, start);
  if (expected) events.forget(expected);
  return expected?.delivered(0);
}

async function commit(
  load: Load,
  target: LoadTarget,
  needsPresence: boolean,
  writeFor: (existed: boolean) => Write,
): Promise<void> {
  const context = contextOf(target);
  const { events, statistics } = context;
  const start = statistics.start();
  let expected;
  let stored: boolean;
  try {
    const subscribing = events.subscribe();
    if (subscribing) await subscribing;
    const write = writeFor(needsPresence && (await context.store.has(target.id)));
    expected = events.expect(() => [[target.id, write.value]]);
    stored = (await load.claims?.get(target)?.commit(write)) === true && write.lifetime.onCreate > 0;
    load.claims?.delete(target);
    // With no claim left, a caller who joined could not tell that another process has evicted the key.
    context.loads.delete(target.id, load);
  } catch (error) {
    if (expected) events.forget(expected);
    throw context.failed(error);
  } finally {
    context.near?.invalidate(target.id);
  }
  if (stored && !load.job.fromLoader) statistics.recordPuts(1, start);
  await expected?.delivered(stored ? 1 : 0).finally(() => events.forget(expected));
}
