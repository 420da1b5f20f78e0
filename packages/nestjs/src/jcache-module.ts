import { CacheManager, checkOptions, checkThat, requirePresent, type Awaitable } from '@jcache/cache-api';
import type { DynamicModule, FactoryProvider, ModuleMetadata, Provider } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { ApplicationCaching, type JCacheModuleOptions } from './application-caching.js';
import { cacheProviders } from './inject-cache.js';

export type { JCacheModuleOptions };

/** What `JCacheModule.forRootAsync` takes. */
export interface JCacheModuleAsyncOptions extends Pick<ModuleMetadata, 'imports'>, Pick<FactoryProvider, 'inject'> {
  useFactory(...injected: never[]): Awaitable<JCacheModuleOptions>;
}

const OPTIONS = Symbol('JCacheModuleOptions');
const checkArray = checkThat(Array.isArray, 'an array');
const ASYNC_CHECKS = {
  imports: checkArray,
  inject: checkArray,
  useFactory: checkThat((value) => typeof value === 'function', 'a function'),
};

/** A global module that provides `CacheManager` and the caches of `@InjectCache`, and that the decorators use. */
export class JCacheModule {
  /** With no options, the environment and the config files choose the engine, as for `createCacheManager`. */
  static forRoot(options: JCacheModuleOptions = {}): DynamicModule {
    return JCacheModule.forRootAsync({ useFactory: () => options });
  }

  /** As `forRoot`, with options that other providers help to make. */
  static forRootAsync(options: JCacheModuleAsyncOptions): DynamicModule {
    checkOptions(options, ASYNC_CHECKS, 'JCacheModule.forRootAsync');
    const { imports = [], inject = [] } = options;
    const useFactory = requirePresent(options.useFactory, 'JCacheModule.forRootAsync: useFactory');
    const own: Provider[] = [
      { provide: OPTIONS, inject, useFactory },
      { provide: ApplicationCaching, inject: [OPTIONS, ModulesContainer], useFactory: ApplicationCaching.open },
      { provide: CacheManager, inject: [ApplicationCaching], useFactory: ({ manager }: ApplicationCaching) => manager },
    ];
    return {
      module: JCacheModule,
      global: true,
      imports,
      // Read when the application is created, by when every class with an @InjectCache has been defined.
      get providers() {
        return [...own, ...cacheProviders()];
      },
      get exports() {
        return [CacheManager, ...cacheProviders().map(({ provide }) => provide)];
      },
    };
  }
}
