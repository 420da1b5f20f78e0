export { InjectCache, getCacheToken } from './inject-cache.js';
export { JCacheModule, type JCacheModuleAsyncOptions, type JCacheModuleOptions } from './jcache-module.js';
