import { toMillis } from './duration.js';
import { IllegalArgumentError } from './errors.js';
import { toListenerConfiguration, type ListenerInput, type MutableCacheEntryListenerConfiguration } from './events.js';
import { EternalExpiryPolicy, ModifiedExpiryPolicy, TouchedExpiryPolicy, type ExpiryPolicy } from './expiry.js';
import { FactoryBuilder, isFactory, sameSetting, toFactory, type Factory, type FactoryInput } from './factory.js';
import type { CacheLoader, CacheWriter, LoadFunction } from './integration.js';
import { checkCacheOptions } from './option-checks.js';
import type { CacheOptions, TypeToken } from './options.js';
import { requirePresent } from './support/checks.js';

const PRIMITIVE_CLASSES: Record<string, TypeToken> = {
  string: String,
  number: Number,
  boolean: Boolean,
  bigint: BigInt,
};

/** One spelling for each type: `'string'` is `String`, and no type is `Object`. */
export function canonicalType(type: TypeToken | undefined): TypeToken {
  return (typeof type === 'string' ? PRIMITIVE_CLASSES[type] : undefined) ?? type ?? Object;
}

/** Gives the same loader for the same function, so that configurations that hold it are equal. */
const functionLoaders = new WeakMap<object, CacheLoader>();

function loaderOf<K, V>(load: LoadFunction<K, V>): CacheLoader<K, V> {
  if (!functionLoaders.has(load)) functionLoaders.set(load, { load: (key) => load(key as K) });
  return functionLoaders.get(load) as CacheLoader<K, V>;
}

function factoryFor<T>(part: T | Factory<T> | undefined, ownMethod: string): Factory<T> | undefined {
  if (part === undefined) return undefined;
  // A repository that serves as a loader may well have a create() of its own.
  return isFactory(part) && !(ownMethod in part) ? (part as Factory<T>) : FactoryBuilder.factoryOf(part as T);
}

function copyOf<K, V>(options: CacheOptions<K, V>): CacheOptions<K, V> {
  const copy: CacheOptions<K, V> = Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  );
  if (copy.listeners) copy.listeners = copy.listeners.map(toListenerConfiguration);
  if (typeof copy.nearCache === 'object') copy.nearCache = { ...copy.nearCache };
  if (typeof copy.writeBehind === 'object') copy.writeBehind = { ...copy.writeBehind };
  return copy;
}

/** A cache's settings, read-only. */
export class CompleteConfiguration<K = unknown, V = unknown> {
  protected readonly options: CacheOptions<K, V>;

  /** Copies another configuration, or plain options. */
  constructor(source: CompleteConfiguration<K, V> | CacheOptions<K, V> = {}) {
    if (!(source instanceof CompleteConfiguration)) checkCacheOptions(source as unknown, 'The cache configuration');
    this.options = copyOf(source instanceof CompleteConfiguration ? source.options : source);
  }

  /** A copy of the settings that were given, as plain options. */
  toOptions(): CacheOptions<K, V> {
    return copyOf(this.options);
  }

  getKeyType(): TypeToken {
    return canonicalType(this.options.keyType);
  }

  getValueType(): TypeToken {
    return canonicalType(this.options.valueType);
  }

  isStoreByValue(): boolean {
    return this.options.storeByValue ?? true;
  }

  isReadThrough(): boolean {
    return this.options.readThrough ?? this.options.loader !== undefined;
  }

  isWriteThrough(): boolean {
    return this.options.writeThrough ?? this.options.writer !== undefined;
  }

  isStatisticsEnabled(): boolean {
    return this.options.statistics ?? false;
  }

  isManagementEnabled(): boolean {
    return this.options.management ?? false;
  }

  getCacheLoaderFactory(): Factory<CacheLoader<K, V>> | undefined {
    const { loader } = this.options;
    return factoryFor(typeof loader === 'function' ? loaderOf(loader) : loader, 'load');
  }

  getCacheWriterFactory(): Factory<CacheWriter<K, V>> | undefined {
    return factoryFor(this.options.writer, 'write');
  }

  /** With both `timeToIdle` and `timeToLive`, this is the idle time's policy, and the lifetime caps it. */
  getExpiryPolicyFactory(): Factory<ExpiryPolicy> {
    const { expiryPolicy, timeToLive, timeToIdle } = this.options;
    if (timeToIdle !== undefined) return TouchedExpiryPolicy.factoryOf(timeToIdle);
    if (timeToLive !== undefined) return ModifiedExpiryPolicy.factoryOf(timeToLive);
    return factoryFor(expiryPolicy, 'getExpiryForCreation') ?? EternalExpiryPolicy.factoryOf();
  }

  getCacheEntryListenerConfigurations(): MutableCacheEntryListenerConfiguration<K, V>[] {
    return (this.options.listeners ?? []).map(toListenerConfiguration);
  }

  equals(other: unknown): boolean {
    if (!(other instanceof CompleteConfiguration)) return false;
    const [mine, theirs] = [this.content(), other.content()];
    const listeners = other.getCacheEntryListenerConfigurations();
    return (
      mine.every((setting, index) => sameSetting(setting, theirs[index])) &&
      this.getCacheEntryListenerConfigurations().every((own) => listeners.some((listener) => listener.equals(own)))
    );
  }

  private content(): unknown[] {
    const { options } = this;
    const millis = (duration: unknown): unknown => (duration === undefined ? duration : toMillis(duration, 'A time'));
    const flat = (group: unknown): unknown =>
      typeof group === 'object' ? String(Object.entries(group!).sort()) : group;
    return [
      ...[this.getKeyType(), this.getValueType(), this.isStoreByValue(), this.isReadThrough(), this.isWriteThrough()],
      ...[this.isStatisticsEnabled(), this.isManagementEnabled(), options.listeners?.length ?? 0],
      ...[this.getCacheLoaderFactory(), this.getCacheWriterFactory(), this.getExpiryPolicyFactory()],
      ...[options.maxEntries, options.maxBytes, options.evictionPolicy, options.structure, options.maxValueBytes],
      ...[options.timeToIdle === undefined ? undefined : options.timeToLive, options.loadWaitLimit].map(millis),
      ...[options.nearCache, options.writeBehind].map(flat),
    ];
  }
}

/** A cache's settings in Java's form. `createCache` takes a copy, so later changes have no effect on the cache. */
export class MutableConfiguration<K = unknown, V = unknown> extends CompleteConfiguration<K, V> {
  setTypes(keyType: TypeToken, valueType: TypeToken): this {
    return this.set({
      keyType: requirePresent(keyType, 'The key type'),
      valueType: requirePresent(valueType, 'The value type'),
    });
  }

  setStoreByValue(storeByValue: boolean): this {
    return this.set({ storeByValue });
  }

  setReadThrough(readThrough: boolean): this {
    return this.set({ readThrough });
  }

  setWriteThrough(writeThrough: boolean): this {
    return this.set({ writeThrough });
  }

  setStatisticsEnabled(statistics: boolean): this {
    return this.set({ statistics });
  }

  setManagementEnabled(management: boolean): this {
    return this.set({ management });
  }

  /** As in Java, this does not switch read-through on. */
  setCacheLoaderFactory(factory: FactoryInput<CacheLoader<K, V>> | null | undefined): this {
    return this.set({ readThrough: this.isReadThrough(), loader: toFactory(factory, 'The loader factory') });
  }

  /** As in Java, this does not switch write-through on. */
  setCacheWriterFactory(factory: FactoryInput<CacheWriter<K, V>> | null | undefined): this {
    return this.set({ writeThrough: this.isWriteThrough(), writer: toFactory(factory, 'The writer factory') });
  }

  /** A nullish factory means eternal. */
  setExpiryPolicyFactory(factory: FactoryInput<ExpiryPolicy> | null | undefined): this {
    const expiryPolicy = toFactory(factory, 'The expiry policy factory') ?? EternalExpiryPolicy.factoryOf();
    return this.set({ expiryPolicy, timeToLive: undefined, timeToIdle: undefined });
  }

  addCacheEntryListenerConfiguration(listener: ListenerInput<K, V>): this {
    const added = toListenerConfiguration(listener);
    const listeners = this.getCacheEntryListenerConfigurations();
    if (listeners.some((other) => other.equals(added))) throw duplicateListener();
    return this.set({ listeners: [...listeners, added] });
  }

  removeCacheEntryListenerConfiguration(listener: ListenerInput<K, V>): this {
    const removed = toListenerConfiguration(listener);
    return this.set({
      listeners: this.getCacheEntryListenerConfigurations().filter((other) => !other.equals(removed)),
    });
  }

  private set(changes: CacheOptions<K, V>): this {
    checkCacheOptions(changes as unknown, 'The cache configuration');
    Object.assign(this.options, changes);
    return this;
  }
}

export function duplicateListener(): IllegalArgumentError {
  return new IllegalArgumentError('An equal listener configuration is registered already. Deregister that one first.', {
    code: 'JCACHE_LISTENER_EXISTS',
  });
}
