import {
  AccessedExpiryPolicy,
  CreatedExpiryPolicy,
  EternalExpiryPolicy,
  ModifiedExpiryPolicy,
  MutableCacheEntryListenerConfiguration,
  TouchedExpiryPolicy,
  type CacheEntryEventFilter,
  type CacheEntryListener,
  type CacheLoader,
  type CacheOptions,
  type CacheWriter,
  type ExpiryPolicy,
  type Factory,
  type NearCacheOptions,
} from '@jcache/cache-api';
import { isRegistered, registeredFactory, registeredType, warnUnregistered, type Role } from './class-registry.js';
import { MEBIBYTE, heapLimit, shareOfHeap } from './heap.js';
import { IN_CODE } from './model/config.js';
import { JAVA_INT_MAX } from './model/fields.js';
import { originOf } from './model/part.js';
import type { CacheConfig, ExpiryPolicyFactoryConfig, MapConfig, NearCacheConfig } from './model/structures.js';
import type { Origin, Warn } from './origin.js';
import { UNIT_MS, withoutUndefined } from './values.js';

const TIMED_POLICIES = {
  CREATED: CreatedExpiryPolicy,
  MODIFIED: ModifiedExpiryPolicy,
  ACCESSED: AccessedExpiryPolicy,
  TOUCHED: TouchedExpiryPolicy,
};

type Bounded = MapConfig | CacheConfig | NearCacheConfig;
type Bounds = Pick<CacheOptions, 'maxEntries' | 'maxBytes' | 'evictionPolicy'>;

/** The milliseconds of a timed expiry; `undefined` if it is eternal or a class. */
export function expiryMillis(expiry: ExpiryPolicyFactoryConfig): number | undefined {
  const { expiryPolicyType = 'ETERNAL', durationAmount = 0, timeUnit = 'SECONDS' } = expiry;
  return expiryPolicyType === 'ETERNAL' ? undefined : durationAmount * UNIT_MS[timeUnit];
}

/** Whether an eviction config bounds anything. */
export function isBounded({ eviction }: Bounded): boolean {
  const evicts = eviction.evictionPolicy !== 'NONE' || eviction.comparatorClassName !== undefined;
  return evicts && eviction.size > 0 && eviction.size < JAVA_INT_MAX;
}

/** Both 0 and Java's largest int mean never. */
export function timesOf(part: MapConfig | NearCacheConfig): Pick<CacheOptions, 'timeToLive' | 'timeToIdle'> {
  const millis = (seconds: number): number | undefined => (seconds % JAVA_INT_MAX) * 1000 || undefined;
  return { timeToLive: millis(part.timeToLiveSeconds), timeToIdle: millis(part.maxIdleSeconds) };
}

/** Turns the model's maps and caches into cache options for one engine, and warns of what that cannot honour. */
export class HazelcastOptions {
  constructor(
    private readonly inProcess: boolean,
    private readonly partitionCount: number,
    private readonly warn: Warn,
  ) {}

  ofMap(map: MapConfig): CacheOptions {
    this.checkMapClasses(map);
    return withoutUndefined({
      structure: 'map',
      ...timesOf(map),
      ...this.storageOf(map),
      statistics: map.statisticsEnabled,
      // In process, every entry is as near as a near cache would bring it.
      nearCache: this.inProcess ? undefined : map.nearCache && this.ofNearCache(map.nearCache),
    });
  }

  ofCache(cache: CacheConfig): CacheOptions {
    const loader = this.factory<CacheLoader>('loader', cache, cache, 'cacheLoaderFactory', 'cacheLoader');
    const writer = this.factory<CacheWriter>('writer', cache, cache, 'cacheWriterFactory', 'cacheWriter');
    const listeners = this.listenersOf(cache);
    const type = (field: 'keyType' | 'valueType'): CacheOptions['keyType'] =>
      cache[field] ? registeredType(cache[field], this.origin(cache, cache, field), this.warn) : undefined;
    if (this.inProcess && cache.eventJournal.enabled) {
      this.warn(
        this.origin(cache, cache.eventJournal, 'enabled'),
        'has no effect: in process, only a map has a journal.',
      );
    }
    return withoutUndefined({
      structure: 'cache',
      ...this.storageOf(cache),
      expiryPolicy: this.expiryOf(cache),
      keyType: type('keyType'),
      valueType: type('valueType'),
      statistics: cache.statisticsEnabled,
      management: cache.managementEnabled,
      ...(loader && { loader, readThrough: cache.readThrough }),
      ...(writer && { writer, writeThrough: cache.writeThrough }),
      listeners: listeners.length > 0 ? listeners : undefined,
    });
  }

  ofNearCache(near: NearCacheConfig): NearCacheOptions {
    if (!near.invalidateOnChange) {
      this.warn(this.origin(near, near, 'invalidateOnChange'), 'has no effect: a near cache always follows changes.');
    }
    return withoutUndefined({
      ...timesOf(near),
      ...this.boundsOf(near),
      storeByValue: near.inMemoryFormat !== 'OBJECT',
    });
  }

  /** Hazelcast hands out copies in every in-memory format. A real member enforces the bounds itself. */
  private storageOf(part: MapConfig | CacheConfig): CacheOptions {
    const { eviction } = part;
    if (eviction.evictionPolicy === 'NONE' && !isBounded(part) && eviction.size % JAVA_INT_MAX !== 0) {
      this.warn(this.origin(part, eviction, 'size'), 'bounds nothing, as in Java: the eviction policy is NONE.');
    }
    if (part.inMemoryFormat === 'NATIVE') {
      this.warn(this.origin(part, part, 'inMemoryFormat'), 'is NATIVE, which needs Hazelcast Enterprise.');
    }
    return { storeByValue: true, ...(this.inProcess && this.boundsOf(part)) };
  }

  private boundsOf(part: Bounded): Bounds {
    if (!isBounded(part)) return { maxEntries: Infinity };
    const { size, maxSizePolicy, comparatorClassName } = part.eviction;
    const evictionPolicy = part.eviction.evictionPolicy === 'NONE' ? 'LRU' : part.eviction.evictionPolicy;
    if (comparatorClassName !== undefined) {
      const origin = this.origin(part, part.eviction, 'comparatorClassName');
      this.warn(origin, `has no effect: a comparator is not supported, so ${evictionPolicy} is used.`);
    }
    if (maxSizePolicy === 'PER_PARTITION') return { maxEntries: size * this.partitionCount, evictionPolicy };
    if (maxSizePolicy === 'PER_NODE' || maxSizePolicy === 'ENTRY_COUNT') return { maxEntries: size, evictionPolicy };
    if (maxSizePolicy.includes('NATIVE')) {
      this.warn(
        this.origin(part, part.eviction, 'maxSizePolicy'),
        'is applied to the heap: there is no native memory.',
      );
    }
    const bytes = maxSizePolicy.endsWith('PERCENTAGE') ? shareOfHeap(size) : size * MEBIBYTE;
    const maxBytes = maxSizePolicy.startsWith('FREE') ? Math.max(1, heapLimit() - bytes) : bytes;
    return { maxEntries: Infinity, maxBytes, evictionPolicy };
  }

  private expiryOf(cache: CacheConfig): CacheOptions['expiryPolicy'] {
    const expiry = cache.expiryPolicyFactory;
    if (!expiry) return undefined;
    if (expiry.className !== undefined) return this.factory<ExpiryPolicy>('expiry', cache, expiry, 'className');
    const { expiryPolicyType = 'ETERNAL' } = expiry;
    if (expiryPolicyType === 'ETERNAL') return new EternalExpiryPolicy();
    return new TIMED_POLICIES[expiryPolicyType](expiryMillis(expiry)!);
  }

  private listenersOf(cache: CacheConfig): MutableCacheEntryListenerConfiguration[] {
    return cache.cacheEntryListeners.flatMap((entry) => {
      const listener = this.factory<CacheEntryListener>('listener', cache, entry, 'cacheEntryListenerFactory');
      const filter = this.factory<CacheEntryEventFilter>('filter', cache, entry, 'cacheEntryEventFilterFactory');
      if (!listener || (entry.cacheEntryEventFilterFactory && !filter)) return [];
      return new MutableCacheEntryListenerConfiguration(listener, filter, entry.oldValueRequired, entry.synchronous);
    });
  }

  private checkMapClasses(map: MapConfig): void {
    const check = (part: object, field: string, className: string | undefined, consequence: string): void => {
      if (className === undefined || isRegistered(className)) return;
      warnUnregistered(this.warn, this.origin(map, part, field), className, consequence);
    };
    const { mapStore } = map;
    if (mapStore.enabled && !mapStore.implementation) {
      for (const field of ['className', 'factoryClassName'] as const) {
        check(mapStore, field, mapStore[field], 'the map has no store');
      }
    }
    for (const listener of map.entryListeners) {
      if (!listener.implementation) check(listener, 'className', listener.className, 'it gets no events');
    }
  }

  /** The factory for the class that the first given of some fields names. */
  private factory<T>(role: Role, owner: CacheConfig, part: object, ...fields: string[]): Factory<T> | undefined {
    const classNames = part as Record<string, string | undefined>;
    const field = fields.find((name) => classNames[name]);
    if (field === undefined) return undefined;
    return registeredFactory(role, classNames[field]!, this.origin(owner, part, field), this.warn);
  }

  private origin(owner: Bounded, part: object, field: string): Origin {
    return originOf(part, field) ?? originOf(part) ?? { file: IN_CODE, element: `${field} of '${owner.name}'` };
  }
}
