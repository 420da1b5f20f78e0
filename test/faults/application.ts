// What runs in each child process: an application that uses jcache as any would, and whose database is the test.
import {
  CacheEvict,
  CachePut,
  Cacheable,
  createCacheManager,
  enableCaching,
  getDefaultCacheManager,
  registerType,
  type CacheOptions,
  type CacheableOptions,
} from 'jcache';
import { recordingLogger } from '../support/recording-logger.js';

export interface Settings {
  url: string;
  name: string;
  requestTimeout?: number;
  connectTimeout?: number;
  cache?: CacheOptions;
  cacheable?: Pick<CacheableOptions, 'timeToLive' | 'staleWhileRevalidate' | 'staleIfError'>;
  handlerThrows?: boolean;
  listens?: boolean;
  /** Leaves the manager to `JCACHE_URL`, as a program with no set-up does. */
  bare?: boolean;
}

export type Application = Awaited<ReturnType<typeof openApplication>>;

export async function openApplication(settings: Settings, source: (key: unknown) => Promise<any>) {
  const { url, name, requestTimeout, connectTimeout } = settings;
  const logger = recordingLogger();
  const handled: string[] = [];
  const events: string[] = [];
  const handle = (stage: string) => (error: any) => {
    handled.push(`${stage} ${error.code}`);
    if (settings.handlerThrows) throw error;
  };
  const record = (batch) => void events.push(...batch.map(({ eventType, key }) => `${eventType} ${key}`));
  const listeners = settings.listens ? [{ onCreated: record, onUpdated: record, onRemoved: record }] : [];

  if (settings.bare) process.env.JCACHE_URL = url;
  const caches = { [name]: { ...settings.cache, listeners } };
  const manager = settings.bare
    ? getDefaultCacheManager()
    : await createCacheManager({ url, requestTimeout, connectTimeout, logger, caches });
  const undo = enableCaching({
    cacheManager: manager,
    errorHandler: {
      handleCacheGetError: handle('get'),
      handleCachePutError: handle('put'),
      handleCacheEvictError: handle('evict'),
      handleCacheClearError: handle('clear'),
    },
  });

  /** A class that only the processes know which have called `learnClass`. */
  class Money {
    constructor(readonly cents: bigint) {}
  }
  Object.defineProperty(Money, 'name', { value: `Money${name.replace(/\W/g, '')}` });

  class Service {
    @Cacheable({ cacheNames: name, tags: (key) => [`${name}:${key}`], ...settings.cacheable })
    async get(key: string) {
      return source(key);
    }

    /** Engines have a shorter path for entries without tags. */
    @Cacheable(name)
    async getUntagged(key: string) {
      return source(key);
    }

    @CachePut({ cacheNames: name, key: (key) => key })
    async put(key: string, value: unknown) {
      return value;
    }

    @CacheEvict(name)
    async evict(key: unknown) {}

    @CacheEvict({ cacheNames: name, allEntries: true })
    async clear() {}

    @CacheEvict({ cacheNames: name, tags: (key) => [`${name}:${key}`] })
    async evictTagInCache(key: string) {}

    @CacheEvict({ tags: (key) => [`${name}:${key}`] })
    async evictTag(key: string) {}
  }

  const service = new Service();
  const cache = async () => (await manager.getCache<unknown, any>(name))!;
  const times = <T>(count: number, call: (index: number) => T) =>
    Promise.all(Array.from({ length: count }, (_, n) => call(n)));

  return {
    get: (key: string) => service.get(key),
    getUntagged: (key: string) => service.getUntagged(key),
    getAtOnce: (key: string, callers: number) => times(callers, () => service.get(key)),
    put: (key: string, value: unknown) => service.put(key, value),
    evict: (key: string) => service.evict(key),
    evictMany: async (count: number) => void (await times(count, (key) => service.evict(key))),
    clear: () => service.clear(),
    evictTag: (key: string) => service.evictTag(key),
    evictTagInCache: (key: string) => service.evictTagInCache(key),
    /** Calls a method of the cache API. */
    api: async (method: string, ...args: unknown[]) => (await cache())[method](...args),
    learnClass: async () => void registerType(Money),
    putInstance: async (key: string) => void (await service.put(key, new Money(5n))),
    isInstance: async (key: string) => (await service.get(key)) instanceof Money,
    report: async () => ({ handled, events, log: logger.lines }),
    close: async () => {
      undo();
      await manager.close();
    },
  };
}
