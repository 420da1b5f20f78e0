import { invalidOption, processWide } from '@jcache/cache-api';
import { Inject, type FactoryProvider } from '@nestjs/common';
import { ApplicationCaching } from './application-caching.js';

/** The caches that some class or factory of this process has asked for. */
const wanted = processWide('nestCaches', () => new Set<string>());

/** The token under which `JCacheModule` provides a cache, for a factory's `inject` or a test's override. */
export function getCacheToken(name: string): string {
  if (typeof name !== 'string' || name === '')
    throw invalidOption("A cache's name", name, 'a string that is not empty');
  wanted.add(name);
  return `jcache:cache:${name}`;
}

/** Injects the cache of that name: the very one that the decorators use. */
export function InjectCache(name: string): PropertyDecorator & ParameterDecorator {
  return Inject(getCacheToken(name));
}

export function cacheProviders(): FactoryProvider[] {
  return [...wanted].map((name) => {
    const provide = getCacheToken(name);
    return {
      provide,
      inject: [ApplicationCaching],
      useFactory: (caching: ApplicationCaching) => caching.cacheFor(name, provide),
    };
  });
}
