import { MISS, chain, isThenable, type Awaitable, type KeyId } from '@jcache/cache-api';
import type { ReadOptions, StoredEntry } from '../stores/store.js';
import type { CacheContext } from './context.js';

/** Counts a store's failure on its way to the caller. */
export function observed<T>(context: CacheContext, request: Awaitable<T>): Awaitable<T> {
  if (!isThenable(request)) return request;
  return (request as Promise<T>).catch((error: unknown) => {
    throw context.failed(error);
  });
}

/** Applies the expiry policy's answer for a read. */
export function touch(context: CacheContext, id: KeyId): Awaitable<void> {
  const lifetime = context.expiry.onAccess();
  return lifetime === undefined ? undefined : observed(context, context.store.renew(id, lifetime));
}

/** Reads an entry as a `get` does: it is renewed, and kept in the near cache. Nothing is counted. */
export function readEntry(context: CacheContext, id: KeyId, stale = false): Awaitable<StoredEntry | undefined> {
  const { expiry } = context;
  const options: ReadOptions = { renew: expiry.renewal, stale };
  const read = observed(context, (context.near ?? context.store).get(id, options));
  if (expiry.fixed) return read;
  return chain(read, (entry) =>
    entry && entry.staleFor === undefined ? chain(touch(context, id), () => entry) : entry,
  );
}

/** Reads a value, or `MISS`, and counts that. A remote read adds one promise to the store's own. */
export function readValue(context: CacheContext, id: KeyId): Awaitable<unknown> {
  const { expiry, statistics } = context;
  const start = statistics.start();
  const count = (entry: StoredEntry | undefined): unknown => {
    let value: unknown = MISS;
    try {
      if (entry !== undefined) value = valueOf(context, entry);
    } finally {
      statistics.recordGet(value !== MISS, start);
    }
    return value;
  };
  if (!expiry.fixed || context.remote === undefined) return chain(readEntry(context, id), count);
  return (context.near ?? context.remote).get(id, { renew: expiry.renewal }).then(count, (error: unknown) => {
    throw context.failed(error);
  });
}

/** As `readEntry`, for many keys. */
export async function readEntries(context: CacheContext, ids: readonly KeyId[]): Promise<StoredEntry[]> {
  const { expiry } = context;
  const entries = await observed(context, (context.near ?? context.store).getAll(ids, { renew: expiry.renewal }));
  if (!expiry.fixed) await Promise.all(entries.map(({ id }) => touch(context, id)));
  return entries;
}

/** An entry's value for one reader. An entry that cannot be decoded counts as the engine's failure. */
export function valueOf(context: CacheContext, entry: StoredEntry | undefined): unknown {
  try {
    return context.copyForReader(entry?.value);
  } catch (error) {
    throw context.failed(error);
  }
}
