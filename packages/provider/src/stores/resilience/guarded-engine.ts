import { ignore, type CacheOptions, type Logger } from '@jcache/cache-api';
import type { SharedEngine, StoreSpec } from '../engine.js';
import { CircuitBreaker } from './circuit-breaker.js';
import { GuardedStore } from './guarded-store.js';
import { RetryQueue } from './retry-queue.js';

/** A remote engine whose stores share one circuit breaker, and catch up on what they owe when it recovers. */
export class GuardedEngine implements SharedEngine {
  readonly shared = true;
  readonly breaker: CircuitBreaker;
  private readonly stores = new Set<GuardedStore>();
  private readonly owedTags: RetryQueue<string>;

  constructor(
    private readonly engine: SharedEngine,
    private readonly logger: Logger,
  ) {
    this.breaker = new CircuitBreaker(engine, logger);
    this.owedTags = new RetryQueue({
      some: (tags) => this.breaker.call(() => engine.removeTagged(tags)),
      all: () => Promise.all([...this.stores].map((store) => store.clear())),
      lost: () => this.warnOfLoss('tags'),
    });
    this.breaker.onRecovery(() => {
      for (const debtor of [this.owedTags, ...this.stores]) debtor.settle().catch(ignore);
    });
  }

  get description(): string {
    return this.engine.description;
  }

  open(spec: StoreSpec): GuardedStore {
    const store = new GuardedStore(this.engine.open(spec), this.breaker, this.owedTags, (settled) => {
      this.stores.delete(store);
      if (!settled) this.warnOfLoss(`cache '${spec.name}'`);
    });
    this.stores.add(store);
    return store;
  }

  create(spec: StoreSpec): Promise<boolean> {
    return this.breaker.call(() => this.engine.create(spec));
  }

  find(name: string): Promise<CacheOptions | undefined> {
    return this.breaker.call(() => this.engine.find(name));
  }

  destroy(name: string, structure?: CacheOptions['structure']): Promise<void> {
    return this.breaker.call(() => this.engine.destroy(name, structure));
  }

  ping(): Promise<void> {
    return this.breaker.call(() => this.engine.ping());
  }

  async removeTagged(tags: readonly string[]): Promise<void> {
    try {
      await this.breaker.call(() => this.engine.removeTagged(tags));
    } catch (error) {
      for (const tag of tags) this.owedTags.add(tag);
      throw error;
    }
  }

  async close(): Promise<void> {
    if (!(await this.owedTags.close())) this.warnOfLoss('tags');
    this.breaker.close();
    await this.engine.close();
  }

  private warnOfLoss(what: string): void {
    this.logger.warn(
      `Evictions of ${what} never reached ${this.description} before the end, so it may hold stale entries. ` +
        'Clear the cache once it is back.',
    );
  }
}
