import type { KeyId } from '@jcache/cache-api';
import type {
  Claim,
  ClaimOptions,
  InvalidationListener,
  KeyLock,
  ReadOptions,
  Replaced,
  SharedStore,
  StoreEvent,
  StoredEntry,
  Unsubscribe,
  Write,
} from '../store.js';
import type { CircuitBreaker } from './circuit-breaker.js';
import { RetryQueue } from './retry-queue.js';

/** A remote store behind the circuit breaker. Before it uses a key, it makes up any invalidation owed for it. */
export class GuardedStore implements SharedStore {
  readonly owedKeys: RetryQueue<KeyId>;
  private readonly owedTags: RetryQueue<string>;

  constructor(
    private readonly store: SharedStore,
    readonly breaker: CircuitBreaker,
    private readonly engineOwedTags: RetryQueue<string>,
    private readonly onClose: (settled: boolean) => void,
  ) {
    const all = (): Promise<void> => this.clear();
    const lost = (): void => onClose(false);
    this.owedKeys = new RetryQueue({ some: (ids) => breaker.call(() => store.removeAll(ids)), all, lost });
    this.owedTags = new RetryQueue({ some: (tags) => breaker.call(() => store.removeTagged(tags)), all, lost });
  }

  get(id: KeyId, options?: ReadOptions): Promise<StoredEntry | undefined> {
    return this.onKey(id, () => this.store.get(id, options));
  }

  getAll(ids: readonly KeyId[], options?: ReadOptions): Promise<StoredEntry[]> {
    return this.onMany(() => this.store.getAll(ids, options));
  }

  has(id: KeyId): Promise<boolean> {
    return this.onKey(id, () => this.store.has(id));
  }

  renew(id: KeyId, lifetime: number): Promise<void> {
    return this.onKey(id, () => this.store.renew(id, lifetime));
  }

  put(id: KeyId, write: Write, wantPrevious?: boolean): Promise<Replaced> {
    return this.onKey(id, () => this.store.put(id, write, wantPrevious));
  }

  putIf(id: KeyId, expected: StoredEntry | undefined, write: Write): Promise<boolean> {
    return this.onKey(id, () => this.store.putIf(id, expected, write));
  }

  putAll(writes: readonly (readonly [KeyId, Write])[]): Promise<void> {
    return this.onMany(() => this.store.putAll(writes));
  }

  remove(id: KeyId, wantPrevious?: boolean): Promise<Replaced> {
    return this.onKey(id, () => this.store.remove(id, wantPrevious));
  }

  removeIf(id: KeyId, expected: StoredEntry | undefined): Promise<boolean> {
    return this.onKey(id, () => this.store.removeIf(id, expected));
  }

  removeAll(ids: readonly KeyId[]): Promise<number> {
    return this.onMany(() => this.store.removeAll(ids));
  }

  /** The debt is noted before the caller empties its near cache, so that no read refills that in between. */
  async removeTagged(tags: readonly string[]): Promise<number> {
    try {
      return await this.breaker.call(() => this.store.removeTagged(tags));
    } catch (error) {
      for (const tag of tags) this.owedTags.add(tag);
      throw error;
    }
  }

  clear(): Promise<void> {
    return this.breaker.call(() => this.store.clear());
  }

  size(): Promise<number> {
    return this.onMany(() => this.store.size());
  }

  async *scan(): AsyncIterable<readonly StoredEntry[]> {
    const pages = (async function* (store) {
      yield* store.scan();
    })(this.store);
    for (let page; !(page = await this.onMany(() => pages.next())).done;) yield page.value;
  }

  subscribe(listener: (event: StoreEvent) => void): Promise<Unsubscribe> {
    return this.breaker.call(() => this.store.subscribe(listener));
  }

  watch(listener: InvalidationListener): Promise<Unsubscribe> {
    return this.breaker.call(() => this.store.watch(listener));
  }

  async claim(id: KeyId, options: ClaimOptions): Promise<Claim | undefined> {
    const claim = await this.onKey(id, () => this.store.claim(id, options));
    return claim && { ...this.guardLease(claim), commit: (write) => this.onKey(id, () => claim.commit(write)) };
  }

  async tryLock(id: KeyId, lease: number): Promise<KeyLock | undefined> {
    const lock = await this.breaker.call(() => this.store.tryLock(id, lease));
    return lock && this.guardLease(lock);
  }

  /** Makes up all that is owed for this cache. */
  async settle(): Promise<void> {
    await Promise.all([this.owedKeys.settle(), this.owedTags.settle(), this.engineOwedTags.settle()]);
  }

  async close(): Promise<void> {
    const settled = await Promise.all([this.owedKeys.close(), this.owedTags.close()]);
    this.onClose(settled.every(Boolean));
    await this.store.close();
  }

  private guardLease(lease: KeyLock): KeyLock {
    return {
      extend: () => this.breaker.call(() => lease.extend()),
      release: () => this.breaker.call(() => lease.release()),
    };
  }

  private onKey<T>(id: KeyId, request: () => T | Promise<T>): Promise<T> {
    const owed = this.owedKeys.covers(id) || !this.owedTags.isEmpty || !this.engineOwedTags.isEmpty;
    return owed ? this.onMany(request) : this.breaker.call(request);
  }

  private async onMany<T>(request: () => T | Promise<T>): Promise<T> {
    await this.settle();
    return this.breaker.call(request);
  }
}
