import { bindCachingScope, createCachingScope, type CachingScope } from '@jcache/annotations';
import { weave } from '@jcache/annotations/aop/public';
import { Cache, CacheManager, type Logger } from '@jcache/cache-api';
import { HazelcastInstance } from '@jcache/provider';
import { newManager } from '@jcache/provider/provider/open-manager';
import { withInfo } from './auto-configuration.js';

const TOO_EARLY =
  'a cached method was called on a bean that is made before the cache manager, and runs uncached until that is ready. ' +
  'Declare the class of each @Bean, as in @Bean(Type), so that only the beans which the manager needs come first.';

/** Gives beans their context's caching scope and aspects, also those that had to be made before either. */
export class Interception {
  private scope: CachingScope;
  private aspects: readonly object[] | undefined;
  private readonly early: object[] = [];

  constructor(beans: (name: string) => unknown, logger: Logger) {
    // Not the process-wide manager, whose entries this context's evictions would never reach.
    const cacheManager = newManager(() => ({ kind: 'none', reason: TOO_EARLY }), {
      logger: withInfo(logger, (message) => logger.warn(message)),
    });
    this.scope = createCachingScope({ cacheManager, beans });
  }

  apply(bean: object): void {
    if ([Cache, CacheManager, HazelcastInstance].some((type) => bean instanceof type)) return;
    bindCachingScope(bean, this.scope);
    if (this.aspects === undefined) this.early.push(bean);
    else weave(bean, this.aspects);
  }

  useScope(scope: CachingScope): void {
    this.scope = scope;
    for (const bean of this.early) bindCachingScope(bean, scope);
  }

  useAspects(aspects: readonly object[]): void {
    this.aspects = aspects;
    for (const bean of this.early.splice(0)) weave(bean, aspects);
  }
}
