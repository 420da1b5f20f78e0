import { bindCachingScope, createCachingScope, enableCaching, type EnableCachingOptions } from '@jcache/annotations';
import {
  ACCESS,
  IllegalArgumentError,
  requireKnownOptions,
  type Cache,
  type CacheManager,
  type Logger,
  type ManagerAccess,
} from '@jcache/cache-api';
import { createCacheManager, type CacheManagerOptions } from '@jcache/provider';
import { MANAGER_OPTIONS } from '@jcache/provider/provider/open-manager';
import { Logger as NestLogger, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { beansOf, forEveryInstance, isInjected } from './nest-container.js';

/** The options of `createCacheManager`, or a `cacheManager` that stays the caller's to close, and the decorators' defaults. */
export interface JCacheModuleOptions extends CacheManagerOptions, EnableCachingOptions {}

const KNOWN = [...MANAGER_OPTIONS, 'cacheManager', 'errorHandler', 'keyGenerator', 'cacheResolver', 'beans'];

function nestLogger(): Logger {
  const logger = new NestLogger('JCache');
  return {
    debug: (message) => logger.debug(message),
    info: (message) => logger.log(message),
    warn: (message) => logger.warn(message),
    error: (message) => logger.error(message),
  };
}

/** One application's manager, from its start to its shutdown. */
export class ApplicationCaching implements OnModuleInit, OnApplicationShutdown {
  /** Static methods, lazy modules and calls before `onModuleInit` have only the process-wide setting to go by. */
  private readonly undo: () => void;

  private constructor(
    readonly manager: CacheManager,
    private readonly ownsManager: boolean,
    private readonly defaults: EnableCachingOptions,
    private readonly modules: ModulesContainer,
  ) {
    this.undo = enableCaching({ ...defaults, cacheManager: manager });
  }

  static async open(options: JCacheModuleOptions, modules: ModulesContainer): Promise<ApplicationCaching> {
    requireKnownOptions(options, KNOWN, 'JCacheModule');
    const { cacheManager, errorHandler, keyGenerator, cacheResolver, beans = beansOf(modules), ...rest } = options;
    const defaults = { errorHandler, keyGenerator, cacheResolver, beans };
    // Checked before there is a manager to leave open.
    createCachingScope({ ...defaults, cacheManager });
    const unused = Object.entries(rest).flatMap(([name, value]) => (value === undefined ? [] : name));
    if (cacheManager !== undefined && unused.length > 0) {
      throw new IllegalArgumentError(`JCacheModule: give either cacheManager or ${unused.join(', ')}.`, {
        code: 'JCACHE_BAD_OPTION',
      });
    }
    const manager = cacheManager ?? (await createCacheManager({ ...rest, logger: rest.logger ?? nestLogger() }));
    return new ApplicationCaching(manager, cacheManager === undefined, defaults, modules);
  }

  /** The cache for `@InjectCache`. Every application of the process offers each name, but may not allow it. */
  async cacheFor(name: string, token: string): Promise<Cache | undefined> {
    try {
      // Unlike getOrCreateCache, this opens the cache even while its engine is down.
      return (await (this.manager as unknown as { [ACCESS]: ManagerAccess })[ACCESS].cacheFor(name)).cache;
    } catch (error) {
      if (!isInjected(this.modules, token)) return undefined;
      // Nest calls no hook after a failed start.
      await this.onApplicationShutdown();
      throw error;
    }
  }

  /** Ties the instances to this manager, whichever application of the process starts next. */
  onModuleInit(): void {
    const scope = createCachingScope({ ...this.defaults, cacheManager: this.manager });
    forEveryInstance(this.modules, (instance) => bindCachingScope(instance, scope));
  }

  /** Nest calls this last of all hooks, and after the server has closed, so the others can still use the caches. */
  async onApplicationShutdown(): Promise<void> {
    this.undo();
    if (this.ownsManager) await this.manager.close();
  }
}
