import {
  ACCESS,
  CacheException,
  CompleteConfiguration,
  IllegalStateError,
  chain,
  ignore,
  isOutage,
  isThenable,
  toMillis,
  type Awaitable,
  type Cache,
  type CacheManager,
  type CacheOptions,
  type Clock,
  type DurationInput,
  type Logger,
} from '@jcache/cache-api';
import { ExpiryRules } from '../cache/expiry-rules.js';
import { CachePlan } from '../cache/open-cache.js';
import type { StoreCache } from '../cache/store-cache.js';
import { isShared, type RecordedOptions, type Engine } from '../stores/engine.js';
import { MemoryEngine } from '../stores/memory/memory-engine.js';
import { GuardedEngine } from '../stores/resilience/guarded-engine.js';
import type { Backing } from './backing.js';
import { settleOptions, statesExpiry, type OptionLayers } from './merge-options.js';

/** What a manager's user said about its caches. The options have been checked. */
export interface DirectorySettings {
  readonly defaults?: CacheOptions;
  readonly caches?: ReadonlyMap<string, CacheOptions>;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** The caches of a running manager: where each one's settings come from, and which are open. */
export class CacheDirectory {
  readonly engine: Engine;
  readonly open = new Map<string, StoreCache>();
  /** Declared names whose cache was closed, or destroyed. */
  private readonly retired = new Map<string, 'closed' | 'destroyed'>();
  private readonly madeOnDemand = new WeakSet<StoreCache>();
  private readonly stopWatching: (() => void) | undefined;
  private closed = false;

  constructor(
    private readonly manager: CacheManager,
    readonly backing: Backing,
    private readonly settings: DirectorySettings,
    private readonly onOpen: (cache: Cache) => void,
  ) {
    const { engine } = backing;
    this.engine = isShared(engine) ? new GuardedEngine(engine, settings.logger) : engine;
    if (this.engine instanceof GuardedEngine) this.engine.breaker.onRecovery(() => void this.subscribeListeners());
    if (engine instanceof MemoryEngine) {
      this.stopWatching = engine.onDestroyed((store) => {
        for (const cache of this.open.values()) if (cache.context.store === store) cache.close().catch(ignore);
      });
    }
    for (const cache of backing.adopted ?? []) {
      this.open.set(cache.getName(), cache as StoreCache);
      onOpen(cache);
    }
  }

  /** Opens the caches of the `caches` option, so that a fault in one shows at start-up. */
  openDeclared(): void {
    for (const name of this.settings.caches?.keys() ?? []) {
      if (this.open.has(name)) continue;
      const recorded = isShared(this.engine) ? undefined : (this.engine.find(name) as CacheOptions | undefined);
      const cache = this.add(this.plan(name, false, undefined, recorded));
      if (isShared(this.engine) && !statesExpiry(this.optionsFor(name))) this.adoptRecordedExpiry(cache);
    }
  }

  /** Starts event delivery for configured listeners. What an outage prevents is made up for at recovery. */
  async subscribeListeners(): Promise<void> {
    await this.backing.instance?.mapsStarted;
    await Promise.allSettled([...this.open.values()].map(async (cache) => cache.context?.events.subscribe()));
  }

  names(): string[] {
    const declared = (this.backing.definitions?.names ?? []).filter((name) => !this.retired.has(name));
    return [...new Set([...declared, ...this.open.keys()])];
  }

  async create(name: string, given: CacheOptions): Promise<StoreCache> {
    const plan = this.plan(name, true, given);
    const created = this.names().includes(name) ? false : this.engine.create(plan.spec);
    if (!(isThenable(created) ? await created : created) || this.open.has(name)) {
      throw new CacheException(`A cache named '${name}' exists already. Use getOrCreateCache, or destroy it first.`, {
        code: 'JCACHE_CACHE_EXISTS',
      });
    }
    return this.ready(this.add(plan));
  }

  async getOrCreate(name: string, given: CacheOptions): Promise<StoreCache> {
    const existing = this.open.get(name);
    if (existing === undefined) {
      const recorded = this.engine.find(name);
      const found = isThenable(recorded) ? await recorded : recorded;
      const plan = this.plan(name, true, given, found);
      if (found === undefined && isShared(this.engine)) await this.engine.create(plan.spec);
      return this.ready(this.open.get(name) ?? this.add(plan));
    }
    if (this.madeOnDemand.delete(existing) && Object.keys(given).length > 0) {
      this.settings.logger.warn(
        `getOrCreateCache('${name}') found the cache that a decorator had made, so its options have no effect. ` +
          "Call it before the decorated method, or use createCacheManager's `caches`.",
      );
    } else if (!this.backing.adopted?.includes(existing)) {
      warnOfOtherLimits(existing, given);
    }
    return existing;
  }

  /** The cache, if it is open, declared, or recorded on the engine. */
  find(name: string): Awaitable<StoreCache | undefined> {
    return (
      this.open.get(name) ??
      chain(this.engine.find(name), (recorded) => {
        const cache = this.open.get(name);
        if (cache !== undefined || (recorded === undefined && !this.declares(name))) return cache;
        return this.ready(this.add(this.plan(name, false, undefined, recorded)));
      })
    );
  }

  /** A decorator's cache. It opens even while the engine is down. */
  onDemand(name: string): Awaitable<StoreCache> {
    const existing = this.open.get(name);
    if (existing !== undefined) return existing;
    if ((this.backing.adopted || this.backing.definitions?.allowsOthers === false) && !this.declares(name)) {
      throw new IllegalStateError(
        `There is no cache '${name}', and the config allows only these: ${this.names().join(', ')}. Declare it there.`,
        { code: 'JCACHE_MISSING_CACHE' },
      );
    }
    const openWith = (recorded: CacheOptions | undefined): StoreCache => {
      const cache = this.open.get(name) ?? this.add(this.plan(name, false, undefined, recorded));
      if (!this.declares(name)) this.madeOnDemand.add(cache);
      return cache;
    };
    const recorded = this.engine.find(name);
    if (!isThenable(recorded)) return openWith(recorded);
    return recorded.then(openWith, (error: unknown) => {
      if (!isOutage(error)) throw error;
      const isNew = !this.open.has(name);
      const cache = openWith(undefined);
      if (isNew && !statesExpiry(this.optionsFor(name))) this.adoptRecordedExpiry(cache);
      return cache;
    });
  }

  async destroy(name: string): Promise<void> {
    const cache = this.open.get(name);
    const { structure } = cache?.getConfiguration().toOptions() ?? this.optionsFor(name);
    if (this.backing.adopted?.includes(cache!)) return cache!.getCacheManager().destroyCache(name);
    await cache?.close().catch(ignore);
    await this.engine.destroy(name, structure);
    this.retired.set(name, 'destroyed');
  }

  evictTags(tags: readonly string[]): Awaitable<void> {
    const caches = [...this.open.values()];
    if (!isShared(this.engine)) {
      const pending = caches.map((cache) => cache[ACCESS].evictTags(tags)).filter(isThenable);
      return pending.length === 0 ? undefined : Promise.all(pending).then(ignore);
    }
    return this.engine.removeTagged(tags).finally(() => {
      for (const cache of this.open.values()) cache.context.invalidateAll(tags);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    this.stopWatching?.();
    const own = [...this.open.values()].filter((cache) => !this.backing.adopted?.includes(cache));
    await Promise.allSettled(own.map((cache) => cache.close()));
    try {
      await this.engine.close();
    } finally {
      await this.backing.release?.();
    }
  }

  private declares(name: string): boolean {
    if (this.retired.get(name) === 'destroyed') return false;
    return this.settings.caches?.has(name) === true || this.backing.definitions?.declares(name) === true;
  }

  private optionsFor(name: string): CacheOptions {
    return settleOptions(this.layersFor(name)).options;
  }

  private layersFor(name: string, given?: CacheOptions, recorded?: RecordedOptions): OptionLayers {
    const { defaults, caches } = this.settings;
    const { definitions } = this.backing;
    // A file's default for all names is no more specific than the user's own defaults, which are in code and so win.
    const fromFile = definitions?.optionsFor(name);
    const [general, specific] = definitions?.declares(name) ? [undefined, fromFile] : [fromFile, undefined];
    const destroyed = this.retired.get(name) === 'destroyed' && given !== undefined;
    if (destroyed) return { defaults: [general, defaults], named: [{ structure: specific?.structure }, given] };
    return { defaults: [general, defaults], recorded, named: [specific, caches?.get(name), given] };
  }

  private plan(name: string, byValueByDefault: boolean, given?: CacheOptions, recorded?: RecordedOptions): CachePlan {
    const { clock, logger } = this.settings;
    const { options, expiryIsDefault, outlivesDefault } = settleOptions(this.layersFor(name, given, recorded));
    // An in-process store that exists holds copies or references already, whatever this manager would choose.
    if (recorded && !isShared(this.engine)) options.storeByValue = recorded.storeByValue;
    if (outlivesDefault && isShared(this.engine)) {
      logger.warn(
        `Cache '${name}' keeps the lifetime that it was created with, which is longer than the default here. ` +
          "To change it, state one under createCacheManager's `caches`, or destroy the cache.",
      );
    }
    return new CachePlan(this.engine, { name, options, expiryIsDefault, byValueByDefault, clock, logger });
  }

  private add(plan: CachePlan): StoreCache {
    if (this.closed) throw managerClosed();
    const { name, options, logger } = plan.spec;
    const cache = plan.open(this.manager, () => {
      if (this.open.get(name) !== cache) return;
      this.open.delete(name);
      this.retired.set(name, 'closed');
    });
    this.open.set(name, cache);
    this.retired.delete(name);
    this.onOpen(cache);
    if (this.backing.structure && isShared(this.engine)) {
      const structure = (options.structure ?? this.backing.structure) === 'map' ? 'IMap' : 'ICache';
      logger.info(`Cache '${name}' is kept in an ${structure} on ${this.engine.description}.`);
    }
    cache.context.events.subscribe()?.catch(ignore);
    return cache;
  }

  private async ready(cache: StoreCache): Promise<StoreCache> {
    try {
      await cache.context.events.subscribe();
      return cache;
    } catch (error) {
      await cache.close().catch(ignore);
      throw error;
    }
  }

  /** A cache that was opened without asking the engine takes the expiry that its creator recorded, once it can. */
  private adoptRecordedExpiry({ context }: StoreCache): void {
    const engine = this.engine as GuardedEngine;
    const adopt = async (): Promise<void> => {
      const recorded = context.open ? await engine.find(context.name) : undefined;
      stop();
      if (recorded === undefined || !statesExpiry(recorded)) return;
      const { options } = settleOptions({ defaults: [], recorded, named: [] });
      context.expiry = new ExpiryRules(new CompleteConfiguration(options), context.warnOnce);
    };
    const stop = engine.breaker.onRecovery(() => void adopt().catch(ignore));
    if (engine.breaker.state === 'up') adopt().catch(ignore);
  }
}

export function managerClosed(): IllegalStateError {
  return new IllegalStateError('The cache manager is closed. Get or create a new one.', { code: 'JCACHE_CLOSED' });
}

function warnOfOtherLimits(cache: StoreCache, given: CacheOptions): void {
  const actual = cache.getConfiguration().toOptions();
  const amount = (limit: DurationInput | undefined): number | undefined =>
    typeof limit === 'number' || limit === undefined ? limit : toMillis(limit, 'A time');
  for (const name of ['timeToLive', 'timeToIdle', 'maxEntries', 'maxBytes'] as const) {
    if (given[name] === undefined || amount(given[name]) === amount(actual[name])) continue;
    cache.context.warnOnce(
      `other ${name}`,
      `it exists already, so the ${name} given to getOrCreateCache has no effect.`,
    );
  }
}
