import { bindCachingScope, createCachingScope, type CachingScope } from '@jcache/annotations';
import { weave } from '@jcache/annotations/aop/public';
import { MethodInterceptor } from '@jcache/annotations/interceptor/method-interceptor';
import { Cache, CacheManager, type Logger } from '@jcache/cache-api';
import { HazelcastInstance } from '@jcache/provider';
import { newManager } from '@jcache/provider/provider/open-manager';
import type { BeanDefinition } from '../beans/definition.js';
import { lineageOf } from '../decorators/marks.js';

const TOO_EARLY =
  'a cached method was called on a bean that the cache manager needs. Until the manager is ready, such a call neither ' +
  'reads, stores nor evicts. Make it later, or take that dependency away.';

/** A logger that sends its `info` lines elsewhere. */
export function withInfo(logger: Logger, info: Logger['info']): Logger {
  return {
    debug: (message) => logger.debug(message),
    info,
    warn: (message) => logger.warn(message),
    error: (message) => logger.error(message),
  };
}

export function hasCachedMethods({ type }: BeanDefinition): boolean {
  return lineageOf(type)
    .flatMap(({ prototype }) => Object.values(Object.getOwnPropertyDescriptors(prototype)))
    .some(({ value, get }) => MethodInterceptor.of(value ?? get)?.operations.length);
}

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
