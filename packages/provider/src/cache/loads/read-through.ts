// Loads through a cache's own loader.
import {
  ACCESS,
  CacheLoaderException,
  isThenable,
  messageOf,
  type Awaitable,
  type CacheAccess,
  type EntrySettings,
  type KeyId,
  type LoadJob,
  type LoadMode,
} from '@jcache/cache-api';
import { decodeKey, encodeKey } from '../../values/keys.js';
import type { CacheContext } from '../context.js';
import { allFinished } from '../expected-events.js';
import { runLoad } from './run-load.js';

/** Each remote load takes a claim, and so many requests at once still fit in one deadline. */
const REMOTE_BATCH = 200;
const CACHE_SETTINGS: EntrySettings = {};

/** A job of the cache API: it stores no nullish result, and fails when the engine does. */
export function apiJob(
  context: CacheContext,
  id: KeyId,
  job: Pick<LoadJob, 'run' | 'label' | 'mode'> & Partial<Pick<LoadJob, 'timeout' | 'fromLoader' | 'canWait'>>,
  tags?: readonly string[],
  settingsFor: (value: unknown) => EntrySettings = () => CACHE_SETTINGS,
): LoadJob {
  const cache = (context.cache as unknown as { [ACCESS]: CacheAccess })[ACCESS];
  const forPresent = (value: unknown): EntrySettings | undefined => (value == null ? undefined : settingsFor(value));
  return {
    targets: [{ cache, id, tags, forFailure: false, settingsFor: forPresent }],
    timeout: undefined,
    canWait: true,
    onStoreError(error) {
      throw error;
    },
    ...job,
  };
}

function guarded<T>({ name }: CacheContext, call: () => Awaitable<T>): Awaitable<T> {
  const fail = (cause: unknown): never => {
    if (cause instanceof CacheLoaderException) throw cause;
    throw new CacheLoaderException(`The loader of cache '${name}' failed: ${messageOf(cause)}`, { cause });
  };
  try {
    const result = call();
    return isThenable(result) ? Promise.resolve(result).catch(fail) : result;
  } catch (cause) {
    return fail(cause);
  }
}

export function callLoader(context: CacheContext, key: unknown): Awaitable<unknown> {
  return guarded(context, () => context.loader?.load(key));
}

function loadWith(context: CacheContext, id: KeyId, mode: LoadMode, run: () => unknown, canWait = true): unknown {
  return runLoad(apiJob(context, id, { run, mode, canWait, label: 'its loader', fromLoader: true }));
}

/** Gives the loaded value, nullish if there is none, or a promise of that. */
export function readThrough(context: CacheContext, id: KeyId, canWait = true): unknown {
  return loadWith(context, id, 'share', () => callLoader(context, decodeKey(id)), canWait);
}

/** Loads each key as a load of its own, which others can join or revoke, but through few calls of `loadAll`. */
export async function loadMany(context: CacheContext, ids: readonly KeyId[], mode: LoadMode): Promise<unknown[]> {
  const load = context.loader?.loadAll ? batchingLoader(context) : (id: KeyId) => callLoader(context, decodeKey(id));
  const size = context.remote ? REMOTE_BATCH : ids.length;
  let values: unknown[] = [];
  for (let from = 0; from < ids.length; from += size) {
    const loads = ids.slice(from, from + size).map(async (id) => loadWith(context, id, mode, () => load(id)));
    values = values.concat(await allFinished(loads));
  }
  return values;
}

function batchingLoader(context: CacheContext): (id: KeyId) => Promise<unknown> {
  let batch: { ids: KeyId[]; values: Promise<Map<KeyId, unknown>> } | undefined;
  async function loadBatch(ids: KeyId[]): Promise<Map<KeyId, unknown>> {
    // In process every load asks in this turn; remote ones ask as their claims come in.
    await (context.remote ? new Promise((resolve) => setTimeout(resolve, 5)) : undefined);
    batch = undefined;
    return guarded(context, async () => {
      const loaded = (await context.loader?.loadAll?.(ids.map(decodeKey))) ?? [];
      return new Map([...loaded].filter(([key]) => key != null).map(([key, value]) => [encodeKey(key), value]));
    });
  }
  return async (id) => {
    if (batch === undefined) {
      const ids: KeyId[] = [];
      batch = { ids, values: loadBatch(ids) };
    }
    batch.ids.push(id);
    return (await batch.values).get(id);
  };
}
