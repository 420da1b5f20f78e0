// Java has two things under each of these names, in different packages. Here one export is both.
import { CacheConfig as classDecorator, Caching as decorator, type CachingFactory } from '@jcache/annotations';
import { Caching as providers, type CachingProviders } from '@jcache/provider';
import { CacheConfig as CacheConfigClass } from '@jcache/provider/config/public';

/** Called, it is Spring's decorator `@Caching`. It also carries JSR-107's `getCachingProvider` and its like. */
export const Caching: CachingFactory & CachingProviders = Object.assign(decorator, providers);

/** With `new`, a Hazelcast `<cache>` in code. Called, it is Spring's class decorator `@CacheConfig`. */
export const CacheConfig = new Proxy(CacheConfigClass, {
  apply: (_class, _this, [options]: Parameters<typeof classDecorator>) => classDecorator(options),
}) as typeof CacheConfigClass & typeof classDecorator;
export type CacheConfig = CacheConfigClass;
