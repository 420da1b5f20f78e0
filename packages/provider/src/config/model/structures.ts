import { TimeUnit } from '@jcache/cache-api';
import { JAVA_INT_MAX, constants, flag, given, oneOf, properties, text, texts, whole } from './fields.js';
import { listOf, nested, optionalNested, part, type PartInput } from './part.js';

/** How a real member holds values. */
export const InMemoryFormat = constants('BINARY', 'OBJECT', 'NATIVE');
export type InMemoryFormat = keyof typeof InMemoryFormat;

/** What an eviction config's `size` counts: entries, megabytes or a percentage. */
export const MaxSizePolicy = constants(
  'PER_NODE',
  'PER_PARTITION',
  'ENTRY_COUNT',
  'USED_HEAP_SIZE',
  'USED_HEAP_PERCENTAGE',
  'FREE_HEAP_SIZE',
  'FREE_HEAP_PERCENTAGE',
  'USED_NATIVE_MEMORY_SIZE',
  'USED_NATIVE_MEMORY_PERCENTAGE',
  'FREE_NATIVE_MEMORY_SIZE',
  'FREE_NATIVE_MEMORY_PERCENTAGE',
);
export type MaxSizePolicy = keyof typeof MaxSizePolicy;

/** The kind of a map's index. */
export const IndexType = constants('SORTED', 'HASH', 'BITMAP');
export type IndexType = keyof typeof IndexType;

const LONG = Number.MAX_SAFE_INTEGER;
const name = text('default');
const inMemoryFormat = oneOf(Object.values(InMemoryFormat), 'BINARY');
const backups = { backupCount: whole(1, 0, 6), asyncBackupCount: whole(0, 0, 6) };
/** 0 means never. */
const times = { timeToLiveSeconds: whole(0), maxIdleSeconds: whole(0) };

/** A bound, and which entries give way. With the policy `NONE` or the size 0, nothing is bounded. */
export class EvictionConfig extends part('EvictionConfig', {
  size: whole(10_000),
  maxSizePolicy: oneOf(Object.values(MaxSizePolicy), 'ENTRY_COUNT'),
  evictionPolicy: oneOf(['LRU', 'LFU', 'RANDOM', 'NONE'], 'LRU'),
  comparatorClassName: text(),
}) {}

/** The in-process copy in front of a remote map or cache. */
export class NearCacheConfig extends part('NearCacheConfig', {
  name,
  ...times,
  inMemoryFormat,
  invalidateOnChange: flag(true),
  eviction: nested(EvictionConfig),
}) {}

/** A map's `MapStore` or `MapLoader`: an `implementation`, or a class name given to `registerClass`. */
export class MapStoreConfig extends part('MapStoreConfig', {
  enabled: flag(true),
  implementation: given(),
  className: text(),
  factoryClassName: text(),
  initialLoadMode: oneOf(['LAZY', 'EAGER'], 'LAZY'),
  /** 0 writes through; more writes behind. */
  writeDelaySeconds: whole(0),
  /** As in Java, 1 or less puts all that is due in one batch. */
  writeBatchSize: whole(1),
  writeCoalescing: flag(true),
  /** How often a failed batch is tried again. Java has no such setting. */
  writeRetries: whole(),
  /** The most changes that may be queued before writes wait. Java has no such setting. */
  writeQueueCapacity: whole(undefined, 1),
  properties,
}) {
  setProperty(key: string, value: string): this {
    return this.setProperties({ ...this.properties, [key]: value });
  }
}

/** An index on attributes of a map's values. */
export class IndexConfig extends part('IndexConfig', {
  name: text(),
  type: oneOf(Object.values(IndexType), 'SORTED'),
  attributes: texts,
}) {
  addAttribute(attribute: string): this {
    return this.setAttributes([...this.attributes, attribute]);
  }
}

/** A map's listener: an `implementation`, or a class name given to `registerClass`. */
export class EntryListenerConfig extends part('EntryListenerConfig', {
  implementation: given(),
  className: text(),
  local: flag(false),
  includeValue: flag(true),
}) {}

/** The log of the changes of a map or cache. */
export class EventJournalConfig extends part('EventJournalConfig', {
  enabled: flag(false),
  capacity: whole(10_000, 1),
  timeToLiveSeconds: whole(0),
}) {}

/** The settings of a map, or of all maps that a wildcard name matches. */
export class MapConfig extends part('MapConfig', {
  name,
  ...times,
  ...backups,
  inMemoryFormat,
  statisticsEnabled: flag(true),
  readBackupData: flag(false),
  eviction: nested(EvictionConfig, {
    defaults: { size: JAVA_INT_MAX, maxSizePolicy: 'PER_NODE', evictionPolicy: 'NONE' },
  }),
  nearCache: optionalNested(NearCacheConfig),
  mapStore: nested(MapStoreConfig, { absent: { enabled: false } }),
  indexes: listOf(IndexConfig),
  entryListeners: listOf(EntryListenerConfig),
  eventJournal: nested(EventJournalConfig),
}) {
  addIndexConfig(index: PartInput<typeof IndexConfig.fields>): this {
    return this.setIndexes([...this.indexes, index]);
  }

  getIndexConfigs(): IndexConfig[] {
    return this.indexes;
  }

  addEntryListenerConfig(listener: PartInput<typeof EntryListenerConfig.fields>): this {
    return this.setEntryListeners([...this.entryListeners, listener]);
  }

  getEntryListenerConfigs(): EntryListenerConfig[] {
    return this.entryListeners;
  }
}

/** A cache's expiry: a type with a duration, or a class name given to `registerClass`. */
export class ExpiryPolicyFactoryConfig extends part('ExpiryPolicyFactoryConfig', {
  className: text(),
  expiryPolicyType: oneOf(['CREATED', 'MODIFIED', 'ACCESSED', 'TOUCHED', 'ETERNAL']),
  durationAmount: whole(undefined, 0, LONG),
  timeUnit: oneOf(Object.values(TimeUnit)),
}) {}

/** A cache's listener and its filter, by the class names given to `registerClass`. */
export class CacheEntryListenerConfig extends part('CacheEntryListenerConfig', {
  cacheEntryListenerFactory: text(),
  cacheEntryEventFilterFactory: text(),
  oldValueRequired: flag(false),
  synchronous: flag(false),
}) {}

/** The settings of a JCache cache, or of all that a wildcard name matches. Types, loaders and writers are class names. */
export class CacheConfig extends part('CacheConfig', {
  name,
  ...backups,
  inMemoryFormat,
  keyType: text(),
  valueType: text(),
  statisticsEnabled: flag(false),
  managementEnabled: flag(false),
  readThrough: flag(false),
  writeThrough: flag(false),
  cacheLoaderFactory: text(),
  cacheWriterFactory: text(),
  cacheLoader: text(),
  cacheWriter: text(),
  expiryPolicyFactory: optionalNested(ExpiryPolicyFactoryConfig),
  cacheEntryListeners: listOf(CacheEntryListenerConfig),
  eviction: nested(EvictionConfig),
  eventJournal: nested(EventJournalConfig),
}) {
  addEntryListenerConfig(listener: PartInput<typeof CacheEntryListenerConfig.fields>): this {
    return this.setCacheEntryListeners([...this.cacheEntryListeners, listener]);
  }
}

/** The settings of a queue. A `maxSize` of 0 is unbounded. */
export class QueueConfig extends part('QueueConfig', {
  name,
  ...backups,
  maxSize: whole(0),
  emptyQueueTtl: whole(-1, -1),
  statisticsEnabled: flag(true),
}) {}

/** The settings of a topic. */
export class TopicConfig extends part('TopicConfig', {
  name,
  globalOrderingEnabled: flag(false),
  multiThreadingEnabled: flag(false),
  statisticsEnabled: flag(true),
}) {}

/** The settings of a multimap. */
export class MultiMapConfig extends part('MultiMapConfig', {
  name,
  ...backups,
  valueCollectionType: oneOf(['SET', 'LIST'], 'SET'),
  binary: flag(true),
  statisticsEnabled: flag(true),
}) {}

/** The settings of a generator of Flake ids. */
export class FlakeIdGeneratorConfig extends part('FlakeIdGeneratorConfig', {
  name,
  prefetchCount: whole(100, 1, 100_000),
  prefetchValidityMillis: whole(600_000, 0, LONG),
  epochStart: whole(1_514_764_800_000, -LONG, LONG),
  nodeIdOffset: whole(0, 0, LONG),
  bitsSequence: whole(6, 0, 63),
  bitsNodeId: whole(16, 0, 63),
  allowedFutureMillis: whole(15_000, 0, LONG),
  statisticsEnabled: flag(true),
}) {}
