import { MISS, isOutage, messageOf, toMillis, type KeyId, type NearCacheOptions } from '@jcache/cache-api';
import type { StoreSpec } from './engine.js';
import { boundsOf } from './memory/bounds.js';
import { MemoryStore } from './memory/memory-store.js';
import type { ReadOptions, SharedStore, StoredEntry, Unsubscribe } from './store.js';

/** An in-process copy of the remote entries that this process reads. It holds some only while it hears of changes. */
export class NearCache {
  readonly copies: MemoryStore;
  readonly timeToIdle: number | undefined;
  private readonly timeToLive: number;
  /** The reads in flight whose answer may be kept. A change of the key takes that right away. */
  private readonly reads = new Map<KeyId, object>();
  private watching: Promise<Unsubscribe | undefined> | undefined;
  private started = false;
  private inGap = false;

  constructor(
    private readonly remote: SharedStore,
    options: NearCacheOptions,
    private readonly spec: StoreSpec,
  ) {
    this.copies = new MemoryStore(boundsOf(options, spec.name, spec.logger), spec.clock);
    this.timeToLive = toMillis(options.timeToLive ?? Infinity, 'timeToLive');
    this.timeToIdle = options.timeToIdle === undefined ? undefined : toMillis(options.timeToIdle, 'timeToIdle');
  }

  peek(id: KeyId): unknown {
    return this.copies.peek(id, this.timeToIdle);
  }

  async get(id: KeyId, options: ReadOptions): Promise<StoredEntry | undefined> {
    const [entry] = await this.fetch([id], options, async (asked) => {
      const found = await this.remote.get(id, asked);
      return found ? [found] : [];
    });
    return entry;
  }

  async getAll(ids: readonly KeyId[], options: ReadOptions): Promise<StoredEntry[]> {
    const found: StoredEntry[] = [];
    const missing = ids.filter((id) => {
      const value = this.peek(id);
      if (value !== MISS) found.push({ id, value, version: undefined });
      return value === MISS;
    });
    if (missing.length === 0) return found;
    return found.concat(await this.fetch(missing, options, async (asked) => this.remote.getAll(missing, asked)));
  }

  invalidate(id: KeyId): void {
    this.reads.delete(id);
    this.copies.remove(id);
  }

  invalidateAll(): void {
    this.reads.clear();
    this.copies.clear();
  }

  async close(): Promise<void> {
    this.setGap(true);
    const unsubscribe = await this.watching?.catch(() => undefined);
    await unsubscribe?.();
  }

  private setGap(inGap: boolean): void {
    this.inGap = inGap;
    this.invalidateAll();
  }

  private async watch(): Promise<Unsubscribe | undefined> {
    try {
      const unsubscribe = await this.remote.watch({
        onKey: (id) => this.invalidate(id),
        onAll: () => this.invalidateAll(),
        onGap: () => this.setGap(true),
        onResume: () => this.setGap(false),
      });
      this.started = true;
      return unsubscribe;
    } catch (error) {
      if (isOutage(error)) {
        this.watching = undefined;
        throw error;
      }
      this.spec.logger.warn(
        `The near cache of '${this.spec.name}' is off: it cannot hear of changes. ${messageOf(error)}`,
      );
      return undefined;
    }
  }

  private async fetch(
    ids: readonly KeyId[],
    options: ReadOptions,
    read: (options: ReadOptions) => Promise<StoredEntry[]>,
  ): Promise<StoredEntry[]> {
    if (!this.started) await (this.watching ??= this.watch());
    if (!this.started || this.inGap) return read(options);
    const ticket = {};
    for (const id of ids) this.reads.set(id, ticket);
    const askedAt = this.spec.clock.now();
    try {
      const entries = await read({ ...options, remaining: true });
      // One more millisecond, since the clock rounds down.
      const elapsed = this.spec.clock.now() - askedAt + 1;
      for (const entry of entries) if (this.reads.get(entry.id) === ticket) this.keep(entry, elapsed, options);
      return entries;
    } finally {
      for (const id of ids) if (this.reads.get(id) === ticket) this.reads.delete(id);
    }
  }

  private keep(entry: StoredEntry, elapsed: number, { renew }: ReadOptions): void {
    const remaining = (entry.remaining ?? 0) - elapsed;
    // A near hit does not renew the remote entry, so a copy goes early enough for the next read to do that.
    const limit = Math.min(renew === undefined ? remaining : remaining / 2, this.timeToLive);
    if (entry.staleFor !== undefined || limit <= 0) return;
    let value: unknown;
    try {
      value = entry.value;
    } catch {
      return; // The reader meets the same error, and reports it.
    }
    const lifetime = Math.min(limit, this.timeToIdle ?? Infinity);
    this.copies.put(entry.id, { value, lifetime: { onCreate: lifetime, onUpdate: lifetime, limit } });
  }
}
