// The entry point `jcache`: the API, the provider and the decorators, joined.
import { setAutomaticManager } from '@jcache/annotations';
import { automaticCacheManager } from '@jcache/provider';

setAutomaticManager(automaticCacheManager);

export {
  AccessedExpiryPolicy,
  Cache,
  CacheEntryListenerException,
  CacheException,
  CacheLoaderException,
  CacheManager,
  CacheWriterException,
  ConfigurationException,
  CreatedExpiryPolicy,
  Duration,
  EntryProcessorException,
  EternalExpiryPolicy,
  EventType,
  EvictionPolicy,
  FactoryBuilder,
  IllegalArgumentError,
  IllegalStateError,
  ModifiedExpiryPolicy,
  MutableCacheEntryListenerConfiguration,
  MutableConfiguration,
  OptionalFeature,
  SimpleKey,
  TimeUnit,
  TouchedExpiryPolicy,
  UnsupportedOperationError,
  setLogger,
} from '@jcache/cache-api';
export type {
  CacheEntry,
  CacheEntryEvent,
  CacheEntryEventFilter,
  CacheEntryListener,
  CacheIterator,
  CacheLoader,
  CacheOptions,
  CacheStatistics,
  CacheWriter,
  CachingProvider,
  CallEvent,
  Clock,
  CompleteConfiguration,
  DurationInput,
  EntryProcessor,
  EntryProcessorResult,
  ExpiryPolicy,
  Factory,
  ListenerOptions,
  LoadEvent,
  LoadOptions,
  Logger,
  MutableEntry,
  NearCacheOptions,
  Properties,
  StatisticsSnapshot,
  StoreErrorEvent,
  TypeToken,
  WriteBehindOptions,
} from '@jcache/cache-api';

export {
  Hazelcast,
  HazelcastCachingProvider,
  HazelcastClient,
  HazelcastInstance,
  createCacheManager,
  registerType,
} from '@jcache/provider';
export type { CacheManagerOptions, Cluster, Member, MembershipListener, TypeOptions } from '@jcache/provider';
export * from '@jcache/provider/config/public';
export * from '@jcache/provider/grid/public';
export * from '@jcache/provider/observability/public';

export {
  CacheDefaults,
  CacheEvict,
  CacheKey,
  CachePut,
  CacheRemove,
  CacheRemoveAll,
  CacheResult,
  CacheValue,
  Cacheable,
  cached,
  enableCaching,
  getDefaultCacheManager,
} from '@jcache/annotations';
export type {
  CacheConfigOptions,
  CacheDefaultsOptions,
  CacheErrorHandler,
  CacheEvictOptions,
  CacheInvocationContext,
  CacheKeyGenerator,
  CacheMethodDetails,
  CachePutOptions,
  CacheRemoveAllOptions,
  CacheResolver,
  CacheResolverFactory,
  CacheableOptions,
  CachingOptions,
  EnableCachingOptions,
  KeyGenerator,
} from '@jcache/annotations';
export * from '@jcache/annotations/aop/public';

export { CacheConfig, Caching } from './shared-names.js';
