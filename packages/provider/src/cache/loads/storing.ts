// Puts a load's outcome into its targets.
import {
  ignore,
  isThenable,
  loadChannel,
  messageOf,
  type EntrySettings,
  type LoadEvent,
  type LoadTarget,
} from '@jcache/cache-api';
import type { Write } from '../../stores/store.js';
import { decodeKey } from '../../values/keys.js';
import { isOneShot } from '../../values/one-shot.js';
import type { CacheContext } from '../context.js';
import { allFinished } from '../expected-events.js';
import { observed } from '../reads.js';
import { contextOf, type Load } from './load.js';

export const UNSTORABLE = Symbol('unstorable');

/** A method's result as the cache will hold it, or `UNSTORABLE` with one warning: the caller still gets it. */
export function admitResult(context: CacheContext, result: unknown, source: { readonly label: string }): unknown {
  let reason = 'It can be read only once, as a stream, a generator or a Response can. Return what was read from it.';
  try {
    if (!isOneShot(result)) return context.admit(result);
  } catch (error) {
    reason = messageOf(error);
  }
  const { label } = source;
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
  if (failed) context.history?.note(target.id, 'the last load failed');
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
    const storing = target.forFailure === failed ? storeIn(load, target, outcome, promised) : undefined;
    if (storing) (pending ??= []).push(reported(storing, load, target, outcome));
  }
  return pending && allFinished(pending);
}

function storeIn(load: Load, target: LoadTarget, outcome: unknown, promised: boolean): Promise<void> | undefined {
  // Asked even of a revoked load, so that a faulty `unless` fails the same way every time.
  const settings = target.settingsFor(outcome);
  const context = contextOf(target);
  const { id, tags } = target;
  const { memory, expiry } = context;
  context.history?.note(id, whyNotStored(settings, load.revoked));
  if (load.revoked || !context.open) return undefined;
  if (memory === undefined && !load.claims?.has(target)) return undefined;
  if (settings === undefined) return dropStale(load, target);
  // A change that is under way has seen the key as it was, and its writer may have acted on that.
  if (context.locks.isHeld(id)) return undefined;
  const value = admitResult(context, outcome, load.job);
  if (value === UNSTORABLE) {
    context.history?.note(id, 'the last result could not be cached; a warning says why');
    return dropStale(load, target);
  }

  context.loads.revokeOlder(id, load);
  if (memory === undefined) return commit(load, target, settings, { value, tags, promised });
  const lifetime = expiry.lifetime(expiry.needsPresence(settings) && memory.has(id), settings);
  return storeInProcess(load, target, { value, lifetime, tags, promised });
}

/** For a result that is not stored: the expired entry is now known to be outdated, and so is any older load. */
function dropStale(load: Load, target: LoadTarget): Promise<void> | undefined {
  if (!target.servesStale) return undefined;
  const context = contextOf(target);
  context.loads.revokeOlder(target.id, load);
  const dropping = observed(context, context.store.removeIf(target.id, undefined));
  if (!isThenable(dropping)) return undefined;
  // As after a commit: the claim is spent, so nobody may join.
  context.loads.delete(target.id, load);
  return dropping.then(ignore, (error: unknown) => {
    context.remote?.owedKeys.add(target.id);
    throw error;
  });
}

function reported(storing: Promise<void>, { job }: Load, target: LoadTarget, outcome: unknown): Promise<void> {
  return storing.catch((error: unknown) => job.onStoreError(error, 'put', target, outcome));
}

function whyNotStored(settings: EntrySettings | undefined, revoked: boolean): string {
  if (settings === undefined) return 'the last result was left out by `unless`';
  if (settings.timeToLive === 0) return 'the last result had a lifetime of 0';
  return revoked ? 'the key was evicted or put during its last load' : 'the entry expired, or was evicted';
}

function storeInProcess(load: Load, target: LoadTarget, write: Write): Promise<void> | undefined {
  const { memory, events, statistics } = contextOf(target);
  const start = statistics.start();
  const expected = events.expectOne(target.id, write.value);
  const { existed } = memory!.put(target.id, write);
  if (!load.job.fromLoader && (existed || write.lifetime.onCreate > 0)) statistics.recordPuts(1, start);
  if (expected) events.forget(expected);
  return expected?.delivered(0);
}

async function commit(
  load: Load,
  target: LoadTarget,
  settings: EntrySettings,
  content: Omit<Write, 'lifetime'>,
): Promise<void> {
  const context = contextOf(target);
  const { events, expiry, statistics } = context;
  const start = statistics.start();
  let expected;
  let stored: boolean;
  try {
    const subscribing = events.subscribe();
    if (subscribing) await subscribing;
    const existed = expiry.needsPresence(settings) && (await context.store.has(target.id));
    const write = { ...content, lifetime: expiry.lifetime(existed, settings) };
    expected = events.expectOne(target.id, write.value);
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
