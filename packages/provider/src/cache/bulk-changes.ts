// The changes of many keys. Each is atomic for a key, not as a whole.
import { wait, type Awaitable, type KeyId, type Steps } from '@jcache/cache-api';
import { decodeKey } from '../values/keys.js';
import { writeOf } from './changes.js';
import type { CacheContext } from './context.js';
import { entryOf } from './entry.js';
import { REMOVAL } from './expected-events.js';
import { Operation } from './operation.js';
import { observed } from './reads.js';
import type { BatchOutcome } from './write-through.js';

/** Stores admitted values. */
export function* putAll(context: CacheContext, values: ReadonlyMap<KeyId, unknown>): Steps<void> {
  if (values.size === 0) return;
  const { store, statistics, writeThrough } = context;
  const start = statistics.start();
  yield* Operation.run(context, [...values.keys()], function* (operation) {
    const { completed, failure }: BatchOutcome<[KeyId, unknown]> = writeThrough
      ? yield* writeThrough.writeAll([...values], ([id, value]) =>
          entryOf(decodeKey(id), context.copyForSharing(value)),
        )
      : { completed: [...values] };
    operation.wroteThrough = writeThrough !== undefined;

    // What exists matters only to a custom policy, or where nothing new may be stored.
    const ids = (context.expiry.fixed?.milliseconds ?? 0) > 0 ? [] : completed.map(([id]) => id);
    const existing = ids.length === 0 ? [] : yield* wait(observed(context, store.getAll(ids)));
    const present = new Set(existing.map(({ id }) => id));
    const writes = completed.map(([id, value]) => [id, writeOf(context, value, present.has(id))] as const);
    const stored = writes.filter(([id, { lifetime }]) => present.has(id) || lifetime.onCreate > 0).length;
    const request = (): Awaitable<void> => store.putAll(writes);
    yield* operation.apply(completed, request, () => stored);
    statistics.recordPuts(stored, start);
    if (failure) throw failure;
  });
}

/** Removes the keys, whose ids are distinct. */
export function* removeAll(context: CacheContext, ids: readonly KeyId[]): Steps<void> {
  if (ids.length === 0) return;
  const { store, statistics, writeThrough } = context;
  const start = statistics.start();
  yield* Operation.run(context, ids, function* (operation) {
    const { completed, failure }: BatchOutcome<KeyId> = writeThrough
      ? yield* writeThrough.deleteAll(ids, decodeKey)
      : { completed: ids };
    operation.wroteThrough = writeThrough !== undefined;
    const changes = completed.map((id) => [id, REMOVAL] as const);
    statistics.recordRemovals(yield* operation.apply(changes, () => store.removeAll(completed), Number), start);
    if (failure) throw failure;
  });
}

/** Removes every entry as `removeAll(keys)` would. */
export function* removeEverything(context: CacheContext): Steps<void> {
  const { memory, writeThrough, events } = context;
  // A load that is running now could store its key after the scan has passed it.
  context.loads.revokeAll();
  const ids = memory ? [...memory.scan()].map(([{ id }]) => id) : yield* wait(observed(context, scanIds(context)));
  yield* removeAll(context, ids);
  // A scan sees neither stale entries nor other processes' loads. But a clear would take unannounced what was
  // written since, so with a writer or listener it follows only if nothing was.
  const silent = writeThrough === undefined && events.configurations.length === 0;
  if (silent || (yield* wait(observed(context, context.store.size()))) === 0) yield* clear(context);
  else context.invalidateAll();
}

export function* clear(context: CacheContext): Steps<void> {
  try {
    yield* wait(observed(context, context.store.clear()));
  } finally {
    context.invalidateAll();
  }
}

export function* removeTagged(context: CacheContext, tags: readonly string[]): Steps<void> {
  const start = context.statistics.start();
  try {
    context.statistics.recordRemovals(yield* wait(observed(context, context.store.removeTagged(tags))), start);
  } finally {
    context.invalidateAll(tags);
  }
}

async function scanIds({ store }: CacheContext): Promise<KeyId[]> {
  const ids = new Set<KeyId>();
  for await (const page of store.scan()) for (const { id } of page) ids.add(id);
  return [...ids];
}
