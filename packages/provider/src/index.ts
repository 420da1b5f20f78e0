export type { Cluster, Member, MembershipListener } from './instance/backend.js';
export { HazelcastInstance } from './instance/hazelcast-instance.js';
export { Hazelcast, HazelcastClient } from './instance/hazelcast.js';
export { Caching, type CachingProviders } from './provider/caching.js';
export { automaticCacheManager, createCacheManager } from './provider/create-cache-manager.js';
export { HazelcastCachingProvider } from './provider/hazelcast-provider.js';
export type { CacheManagerOptions } from './provider/open-manager.js';
export { registerType, type TypeOptions } from './values/types.js';
