export * from './aop/public.js';
export { CacheConfig, CacheDefaults, type CacheClassDecorator } from './decorators/class-decorators.js';
export {
  CacheEvict,
  CachePut,
  CacheRemove,
  CacheRemoveAll,
  CacheResult,
  Cacheable,
  Caching,
  cached,
  type CachingFactory,
} from './decorators/method-decorators.js';
export type { CacheDecorator } from './decorators/operation-decorator.js';
export { CacheKey, CacheValue } from './decorators/parameters.js';
export {
  bindCachingScope,
  createCachingScope,
  enableCaching,
  getDefaultCacheManager,
  setAutomaticManager,
  type CachingScope,
  type EnableCachingOptions,
} from './interceptor/scope.js';
export type * from './operations/options.js';
