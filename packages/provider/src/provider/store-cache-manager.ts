import {
  ACCESS,
  CacheManager,
  CompleteConfiguration,
  IllegalArgumentError,
  canonicalType,
  chain,
  checkCacheOptions,
  checkTags,
  ignore,
  invalidOption,
  isThenable,
  requirePresent,
  typeError,
  unwrapAs,
  type Awaitable,
  type Cache,
  type CacheAccess,
  type CacheOptions,
  type CachingProvider,
  type ClassOf,
  type ManagerAccess,
  type Properties,
  type TypeToken,
} from '@jcache/cache-api';
import type { StoreCache } from '../cache/store-cache.js';
import { typeName } from '../cache/type-checks.js';
import { isShared } from '../stores/engine.js';
import type { Backing } from './backing.js';
import { CacheDirectory, managerClosed, type DirectorySettings } from './cache-directory.js';

interface ManagerSettings extends DirectorySettings {
  readonly provider: () => CachingProvider;
  readonly uri: string;
  readonly properties: Properties;
  /** Starts what the manager runs on. After a failure it is called again by the next use. */
  readonly start: () => Awaitable<Backing>;
  readonly onClose?: () => void;
}

type Configuration<K, V> = CompleteConfiguration<K, V> | CacheOptions<K, V>;

/** JSR-107's manager over any engine. It exists at once, and its methods wait for the engine to be chosen. */
export class StoreCacheManager extends CacheManager {
  readonly [ACCESS]: ManagerAccess;
  private directory: CacheDirectory | undefined;
  private starting: Promise<CacheDirectory> | undefined;
  private closing: Promise<void> | undefined;
  private leaveInstance: (() => void) | undefined;
  private readonly watchers = new Set<(cache: Cache) => void>();

  constructor(private readonly settings: ManagerSettings) {
    super();
    const isDisabled = (): boolean => this.directory?.backing.disabled === true;
    this[ACCESS] = {
      logger: settings.logger,
      get disabled() {
        return isDisabled();
      },
      cacheFor: (name) => chain(this.started(), (directory) => chain(directory.onDemand(name), accessOf)),
      evictTags: (tags) => chain(this.started(), (directory) => directory.evictTags(tags)),
    };
  }

  /** What the manager runs on, in words. */
  get description(): string {
    return this.directory?.engine.description ?? 'an engine that is starting';
  }

  /** Starts the manager if need be, synchronously where its engine is in this process. */
  started(): Awaitable<CacheDirectory> {
    this.requireOpen();
    if (this.directory !== undefined || this.starting !== undefined) return this.directory ?? this.starting!;
    const started = chain(this.settings.start(), (backing) => this.runOn(backing));
    if (!isThenable(started)) return started;
    this.starting = started.finally(() => (this.starting = undefined));
    this.starting.catch(ignore);
    return this.starting;
  }

  /** Resolves if the engine answers. */
  async ping(): Promise<void> {
    const { engine } = await this.started();
    if (isShared(engine)) await engine.ping();
  }

  /** The caches that are open now. */
  openCaches(): Cache[] {
    return [...(this.directory?.open.values() ?? [])];
  }

  /** Shows a watcher each cache that is open, and each that opens later. Gives a function that stops that. */
  watchCaches(watcher: (cache: Cache) => void): () => void {
    for (const cache of this.openCaches()) watcher(cache);
    this.watchers.add(watcher);
    return () => void this.watchers.delete(watcher);
  }

  async createCache<K, V>(name: string, ...configuration: [Configuration<K, V>?]): Promise<Cache<K, V>> {
    const options = this.optionsOf(name, configuration);
    return chain(this.started(), (directory) => directory.create(name, options)) as Promise<Cache<K, V>>;
  }

  async getOrCreateCache<K, V>(name: string, configuration: Configuration<K, V> = {}): Promise<Cache<K, V>> {
    const options = this.optionsOf(name, [configuration]);
    return chain(this.started(), (directory) => directory.getOrCreate(name, options)) as Promise<Cache<K, V>>;
  }

  async getCache<K, V>(name: string, ...types: [] | [TypeToken, TypeToken]): Promise<Cache<K, V> | undefined> {
    this.requireName(name);
    if (types.length > 0) for (const type of [types[0], types[1]]) requirePresent(type, 'A key or value type');
    const cache = await chain(this.started(), (directory) => directory.find(name));
    if (cache !== undefined && types.length > 0) requireTypes(cache, types as [TypeToken, TypeToken]);
    return cache as Cache<K, V> | undefined;
  }

  getCacheNames(): readonly string[] {
    this.requireOpen();
    return Object.freeze(this.directory?.names() ?? [...(this.settings.caches?.keys() ?? [])]);
  }

  async destroyCache(name: string): Promise<void> {
    this.requireName(name);
    await chain(this.started(), (directory) => directory.destroy(name));
  }

  async evictTags(...tags: (string | readonly string[])[]): Promise<void> {
    const all = tags.flat();
    checkTags(all, 'evictTags: the tags');
    await this[ACCESS].evictTags(all);
  }

  enableStatistics(name: string, enabled: boolean): void {
    this.whenFound(name, (cache) => cache.setStatisticsEnabled(enabled));
  }

  enableManagement(name: string, enabled: boolean): void {
    this.whenFound(name, (cache) => cache.setManagementEnabled(enabled));
  }

  getCachingProvider(): CachingProvider {
    return this.settings.provider();
  }

  getURI(): string {
    return this.settings.uri;
  }

  getProperties(): Properties {
    return this.settings.properties;
  }

  unwrap<T>(type: ClassOf<T>): T {
    return unwrapAs([this, this.directory?.backing.instance], type, `A cache manager on ${this.description}`);
  }

  isClosed(): boolean {
    return this.closing !== undefined;
  }

  close(): Promise<void> {
    if (this.closing !== undefined) return this.closing;
    this.settings.onClose?.();
    this.leaveInstance?.();
    // A start that is under way finds the manager closed, and gives back what it got.
    return (this.closing = this.directory?.close() ?? Promise.resolve(this.starting).then(ignore, ignore));
  }

  private runOn(backing: Backing): Awaitable<CacheDirectory> {
    const directory = new CacheDirectory(this, backing, this.settings, (cache) => {
      for (const watcher of this.watchers) watcher(cache);
    });
    try {
      this.requireOpen();
      directory.openDeclared();
      this.leaveInstance = backing.instance?.onShutdown(() => this.close());
      return (this.directory = directory);
    } catch (error) {
      const closing = directory.close().catch(ignore);
      if (!isShared(backing.engine)) throw error;
      return closing.then(() => Promise.reject(error));
    }
  }

  private whenFound(name: string, change: (cache: StoreCache) => void): void {
    this.requireName(name);
    const found = chain(this.started(), (directory) => directory.find(name));
    const open = this.directory?.open.get(name);
    if (open !== undefined) change(open);
    // A cache that cannot be found now cannot be used either, and that use reports why.
    Promise.resolve(found).then((cache) => cache && cache !== open && change(cache), ignore);
  }

  private optionsOf<K, V>(name: string, given: [Configuration<K, V>?]): CacheOptions {
    this.requireName(name);
    const configuration = given.length === 0 ? {} : requirePresent(given[0], 'The cache configuration');
    if (configuration instanceof CompleteConfiguration) return configuration.toOptions() as CacheOptions;
    checkCacheOptions(configuration, `Cache '${name}'`);
    return new CompleteConfiguration(configuration).toOptions();
  }

  private requireName(name: string): void {
    this.requireOpen();
    requirePresent(name, 'A cache name');
    if (typeof name !== 'string' || name === '')
      throw invalidOption('A cache name', name, 'a string that is not empty');
  }

  private requireOpen(): void {
    if (this.closing !== undefined) throw managerClosed();
  }
}

function accessOf(cache: StoreCache): CacheAccess {
  if (cache[ACCESS] !== undefined) return cache[ACCESS];
  throw new IllegalArgumentError(
    `Cache '${cache.getName()}' was not made by a jcache manager, so decorators cannot use it.`,
  );
}

function requireTypes(cache: StoreCache, [keyType, valueType]: [TypeToken, TypeToken]): void {
  const configuration = cache.getConfiguration();
  const configured = [configuration.getKeyType(), configuration.getValueType()];
  if (configured[0] === canonicalType(keyType) && configured[1] === canonicalType(valueType)) return;
  throw typeError(
    'JCACHE_WRONG_TYPE',
    `Cache '${cache.getName()}' has the types <${configured.map(typeName).join(', ')}>, ` +
      `not <${typeName(keyType)}, ${typeName(valueType)}>.`,
  );
}
