import { CacheException, ignore, type KeyId, type Steps } from '@jcache/cache-api';
import type { KeyLock, SharedStore } from '../stores/store.js';
import { keyText } from '../values/keys.js';
import { LEASE_MS, backOff, keepAlive } from './leases.js';

const LOCK_BATCH = 256;

/** One order for every process, so that two bulk operations cannot deadlock. */
function inLockOrder(ids: readonly KeyId[]): readonly KeyId[] {
  if (ids.length < 2) return ids;
  const named = ids.map((id) => ({ id, text: keyText(id) }));
  return named.sort((a, b) => (a.text < b.text ? -1 : 1)).map(({ id }) => id);
}

/** Makes this process's changes of one key take turns, in the order they were asked for. */
export class KeyLocks {
  private readonly waiting = new Map<KeyId, (() => void)[]>();

  isHeld(id: KeyId): boolean {
    return this.waiting.size > 0 && this.waiting.has(id);
  }

  *acquire(ids: readonly KeyId[]): Steps<void> {
    for (const id of this.waiting.size === 0 ? ids : inLockOrder(ids)) {
      const queue = this.waiting.get(id);
      if (queue === undefined) this.waiting.set(id, []);
      else yield new Promise<void>((resolve) => queue.push(resolve));
    }
  }

  release(ids: readonly KeyId[]): void {
    for (const id of ids) {
      const next = this.waiting.get(id)?.shift();
      if (next === undefined) this.waiting.delete(id);
      else next();
    }
  }
}

/** Locks keys against other processes, and gives the function that releases them. */
export async function lockAcrossProcesses(
  store: SharedStore,
  ids: readonly KeyId[],
  waitLimit: number,
): Promise<() => Promise<void>> {
  const ordered = inLockOrder(ids);
  const held: { lock: KeyLock; stop: () => void }[] = [];
  // A lock that cannot be released lapses with its lease.
  const unlock = (lock: KeyLock | undefined): Promise<void> | undefined => lock?.release().catch(ignore);
  const release = async (): Promise<void> => {
    for (const { stop } of held) stop();
    while (held.length > 0) await Promise.all(held.splice(0, LOCK_BATCH).map(({ lock }) => unlock(lock)));
  };

  try {
    for (let attempt = 0, since = Date.now(); held.length < ordered.length;) {
      const batch = ordered.slice(held.length, held.length + (attempt === 0 ? LOCK_BATCH : 1));
      const tries = await Promise.allSettled(batch.map((id) => store.tryLock(id, LEASE_MS)));
      const locks = tries.map((result) => (result.status === 'fulfilled' ? result.value : undefined));
      const gap = locks.indexOf(undefined);
      for (const lock of gap < 0 ? locks : locks.slice(0, gap)) held.push({ lock: lock!, stop: keepAlive(lock!) });
      if (gap < 0) {
        attempt = 0;
        since = Date.now();
        continue;
      }
      await Promise.all(locks.slice(gap).map(unlock));
      const refused = tries[gap];
      if (refused.status === 'rejected') throw refused.reason;
      if (Date.now() - since > waitLimit) throw lockTimeout(waitLimit);
      await backOff(Math.min(attempt++, 6));
    }
  } catch (error) {
    await release();
    throw error;
  }
  return release;
}

function lockTimeout(waitLimit: number): CacheException {
  return new CacheException(
    `Another process has held this key's lock for over ${waitLimit} ms, in an entry processor or a writer. ` +
      "Make that faster, or raise the cache's loadWaitLimit.",
    { code: 'JCACHE_LOCK_TIMEOUT' },
  );
}
