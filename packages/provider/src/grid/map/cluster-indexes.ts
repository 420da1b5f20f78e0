// A member stores a value first and indexes it then. Where an index cannot take it, the write fails half done: the
// entry has changed, but has no backup, no event, and the wrong place in the indexes. This puts that right.
import { CacheException, codeOf, messageOf } from '@jcache/cache-api';
import { wrappedData } from '../../stores/hazelcast/data/values.js';
import { stamped } from '../../stores/hazelcast/entry-format.js';

/** The requests for one key, under its lock. */
export interface EntryWrites {
  put(raw: Buffer): Promise<unknown>;
  remove(): Promise<unknown>;
}

export function isIndexFailure(error: unknown): boolean {
  const signs = /cannot be cast to|ClassCastException|no suitable accessor|not comparable/i;
  return codeOf(error) === 'JCACHE_REFUSED' && signs.test(messageOf(error));
}

export function indexRefusal(map: string, outcome: string, cause: unknown): CacheException {
  return new CacheException(
    `An index of map '${map}' cannot take an entry, because an indexed attribute has another type than in other ` +
      `entries. ${outcome} Keep to one type in it, or drop the index. ${messageOf(cause)}`,
    { code: 'JCACHE_REFUSED', cause },
  );
}

/** A value that an index fails on cannot be removed, only replaced. This replaces it, and reads as no entry. */
export function expiredValue(): Buffer {
  const now = Date.now();
  return stamped(wrappedData({}), { expires: now - 60_000, limit: Infinity, grace: 0, isRenewal: false }, now);
}

/** False if an index failed. */
export function isIndexed(write: Promise<unknown>): Promise<boolean> {
  return write.then(
    () => true,
    (error: unknown) => (isIndexFailure(error) ? false : Promise.reject(error as Error)),
  );
}

/** The write after a failed one fails too, as it takes the bad value out of the index. But it does replace that. */
async function putOver(entry: EntryWrites, raw: Buffer): Promise<boolean> {
  return (await isIndexed(entry.put(raw))) || isIndexed(entry.put(raw));
}

/** After a failed write, stores its value in the wrapped form. False if an index fails on that too. */
export async function rewrite(entry: EntryWrites, previous: Buffer | undefined, wrapped: Buffer): Promise<boolean> {
  // Some indexes still list the previous value, and drop it only in a write that replaces that very value.
  if (previous) await isIndexed(entry.put(previous));
  return putOver(entry, wrapped);
}

/** After a failed write, brings back what was there. */
export async function restore(entry: EntryWrites, previous: Buffer | undefined): Promise<void> {
  if (previous) return void (await putOver(entry, previous));
  await isIndexed(entry.put(expiredValue()));
  await isIndexed(entry.remove());
}
