// The changes of one key, on which JSR-107's single-key operations stand.
import { wait, type EntrySettings, type KeyId, type Steps } from '@jcache/cache-api';
import type { Replaced, StoredEntry, Write } from '../stores/store.js';
import { decodeKey } from '../values/keys.js';
import type { CacheContext } from './context.js';
import { entryOf } from './entry.js';
import { REMOVAL } from './expected-events.js';
import { Operation } from './operation.js';
import { observed, touch } from './reads.js';

/** What to do with an entry, having seen it. Values have been admitted. */
export type Decision =
  | { readonly action: 'keep' | 'touch' | 'remove' }
  | { readonly action: 'write' | 'fill'; readonly value: unknown; readonly extras?: WriteExtras };

export const KEEP: Decision = { action: 'keep' };
export const TOUCH: Decision = { action: 'touch' };
export const REMOVE: Decision = { action: 'remove' };

export interface WriteExtras extends EntrySettings {
  readonly tags?: readonly string[];
  readonly promised?: boolean;
}

export interface Outcome extends Replaced {
  /** Whether a value was stored or a live entry removed. */
  readonly changed: boolean;
}

export function writeOf(context: CacheContext, value: unknown, existed: boolean, extras?: WriteExtras): Write {
  return { value, lifetime: context.expiry.lifetime(existed, extras), tags: extras?.tags, promised: extras?.promised };
}

/** Stores an admitted value, whatever the key holds. */
export function* put(
  context: CacheContext,
  id: KeyId,
  value: unknown,
  wantPrevious: boolean,
  extras?: WriteExtras,
): Steps<Replaced> {
  if (context.expiry.needsPresence(extras)) {
    return yield* update(context, id, () => wait({ action: 'write', value, extras }), { countsGet: wantPrevious });
  }
  const start = context.statistics.start();
  return yield* Operation.run(context, [id], function* (operation) {
    yield* tellWriter(context, operation, id, value);
    const write = writeOf(context, value, false, extras);
    const stored = ({ existed }: Replaced): number => (existed || write.lifetime.onCreate > 0 ? 1 : 0);
    const replaced = yield* operation.apply([[id, value]], () => context.store.put(id, write, wantPrevious), stored);
    if (wantPrevious) context.statistics.recordGet(replaced.existed, start);
    context.statistics.recordPuts(stored(replaced), start);
    return replaced;
  });
}

/** Removes whatever the key holds. */
export function* remove(context: CacheContext, id: KeyId, wantPrevious: boolean): Steps<Replaced> {
  const start = context.statistics.start();
  return yield* Operation.run(context, [id], function* (operation) {
    yield* tellWriter(context, operation, id, REMOVAL);
    const removed = ({ existed }: Replaced): number => (existed ? 1 : 0);
    const replaced = yield* operation.apply([[id, REMOVAL]], () => context.store.remove(id, wantPrevious), removed);
    if (wantPrevious) context.statistics.recordGet(replaced.existed, start);
    context.statistics.recordRemovals(removed(replaced), start);
    return replaced;
  });
}

/** Reads the entry and applies what `decide` makes of it, atomically: it starts over if the entry changed between. */
export function update(
  context: CacheContext,
  id: KeyId,
  decide: (current: StoredEntry | undefined) => Steps<Decision>,
  { countsGet = true, lockOutOthers }: { countsGet?: boolean; lockOutOthers?: boolean } = {},
): Steps<Outcome> {
  const { statistics } = context;
  const start = statistics.start();
  function* attemptUntilApplied(operation: Operation): Steps<Outcome> {
    for (;;) {
      const previous = yield* wait(observed(context, context.store.get(id)));
      const readTook = statistics.start() - start;
      const decision = yield* decide(previous);
      const changed = yield* applyDecision(context, operation, id, previous, decision);
      if (changed === undefined) continue;
      if (countsGet) statistics.recordGet(previous !== undefined, start && statistics.start() - readTook);
      if (changed && decision.action === 'write') statistics.recordPuts(1, start);
      if (changed && decision.action === 'remove') statistics.recordRemovals(1, start);
      return { existed: previous !== undefined, previous, changed };
    }
  }
  return Operation.run(context, [id], attemptUntilApplied, lockOutOthers);
}

/** Gives whether it changed anything, or `undefined` if the key no longer holds `seen`. */
function* applyDecision(
  context: CacheContext,
  operation: Operation,
  id: KeyId,
  seen: StoredEntry | undefined,
  decision: Decision,
): Steps<boolean | undefined> {
  const { store } = context;
  if (decision.action === 'touch') yield* wait(touch(context, id));
  if (decision.action === 'touch' || decision.action === 'keep') return false;

  const value = 'value' in decision ? decision.value : REMOVAL;
  if (decision.action !== 'fill') yield* tellWriter(context, operation, id, value);
  const write = 'value' in decision ? writeOf(context, value, seen !== undefined, decision.extras) : undefined;
  const changed = seen !== undefined || (write !== undefined && write.lifetime.onCreate > 0);
  const attempt = (request: () => ReturnType<typeof store.putIf | typeof store.put>): Steps<unknown> =>
    operation.apply<unknown>([[id, value]], request, (answer) => (answer === false ? undefined : Number(changed)));

  if (yield* attempt(() => (write ? store.putIf(id, seen, write) : store.removeIf(id, seen)))) return changed;
  if (!operation.wroteThrough) return undefined;
  // The writer is called once, and the system of record has the change now, so the cache follows regardless.
  const existed = write !== undefined && (yield* wait(observed(context, store.has(id))));
  const forced = 'value' in decision ? writeOf(context, value, existed, decision.extras) : undefined;
  yield* attempt(() => (forced ? store.put(id, forced) : store.remove(id)));
  return changed;
}

function* tellWriter(context: CacheContext, operation: Operation, id: KeyId, value: unknown): Steps<void> {
  const { writeThrough } = context;
  if (writeThrough === undefined) return;
  const key = decodeKey(id);
  yield* value === REMOVAL ? writeThrough.delete(key) : writeThrough.write(entryOf(key, context.copyForSharing(value)));
  operation.wroteThrough = true;
}
