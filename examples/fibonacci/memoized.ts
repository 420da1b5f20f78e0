// A home-made caching annotation, and the aspect that gives it its meaning.
import { Around, Aspect, Pointcut, SimpleKey, createAnnotation } from 'jcache';
import type { CacheManager, ProceedingJoinPoint } from 'jcache';

/** Keeps an async method's results in the named cache. */
export const Memoized = createAnnotation<{ cacheName: string }>('Memoized');

@Aspect
export class MemoizingAspect {
  constructor(private readonly cacheManager: CacheManager) {}

  @Pointcut(Memoized)
  memoized(): void {}

  @Around('memoized()')
  async memoize(joinPoint: ProceedingJoinPoint): Promise<unknown> {
    const cache = await this.cacheManager.getOrCreateCache(joinPoint.getAnnotation(Memoized)!.cacheName);
    const key = new SimpleKey(joinPoint.className, joinPoint.methodName, ...joinPoint.args);
    return cache.getOrLoad(key, () => joinPoint.proceed());
  }
}
