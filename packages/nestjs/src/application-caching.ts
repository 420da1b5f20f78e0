import { bindCachingScope, createCachingScope, enableCaching, type EnableCachingOptions } from '@jcache/annotations';
import { IllegalArgumentError, requireKnownOptions, type CacheManager, type Logger } from '@jcache/cache-api';
import { createCacheManager, type CacheManagerOptions } from '@jcache/provider';
import { MANAGER_OPTIONS } from '@jcache/provider/provider/open-manager';
import { Logger as NestLogger, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';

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
  /** Instances that Nest makes for a request, or before `onModuleInit`, have only the process-wide setting to go by. */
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

  /** Ties the singletons to this manager, whichever application of the process starts next. */
  onModuleInit(): void {
    const scope = createCachingScope({ ...this.defaults, cacheManager: this.manager });
    for (const { providers, controllers, injectables } of this.modules.values()) {
      for (const wrapper of [...providers.values(), ...controllers.values(), ...injectables.values()]) {
        const instances = wrapper.isTransient ? wrapper.getStaticTransientInstances() : [wrapper];
        for (const holder of instances) {
          const instance: unknown = holder?.instance;
          if (typeof instance === 'object' && instance !== null) bindCachingScope(instance, scope);
        }
      }
    }
  }

  /** Nest calls this last of all hooks, and after the server has closed, so the others can still use the caches. */
  async onApplicationShutdown(): Promise<void> {
    this.undo();
    if (this.ownsManager) await this.manager.close();
  }
}

/** A singleton provider by its string token, or by its class's name with a small first letter. */
function beansOf(modules: ModulesContainer): (name: string) => unknown {
  const found = new Map<string, unknown>();
  return (name) => {
    if (found.get(name) === undefined) {
      const className = name.replace(/^./, (first) => first.toUpperCase());
      const all = [...modules.values()].flatMap(({ providers }) => [...providers.values()]);
      const singletons = all.filter((wrapper) => !wrapper.isTransient && wrapper.isDependencyTreeStatic());
      const wrapper =
        singletons.find(({ token }) => token === name) ??
        singletons.find(({ token }) => typeof token === 'function' && token.name === className);
      found.set(name, wrapper?.instance ?? undefined);
    }
    return found.get(name);
  };
}
