// The same cached function in other libraries, each set up as its manual suggests.
import { bentocache, cacheManager, peer, type Untyped } from './libraries.js';
import type { Call } from './measure.js';
import { fetchUser, findUser, LIFETIME_MS, LIFETIME_SECONDS, MAX_ENTRIES } from './workload.js';

async function lruCache(options?: object): Promise<Untyped> {
  const { LRUCache } = await peer('lru-cache');
  return new LRUCache({ max: MAX_ENTRIES, ttl: LIFETIME_MS, ...options });
}

function withLegacyDecorator(decorator: MethodDecorator, load: Call): Call {
  class Users {
    get(id: number): ReturnType<Call> {
      return load(id);
    }
  }
  const method = Object.getOwnPropertyDescriptor(Users.prototype, 'get')!;
  Object.defineProperty(Users.prototype, 'get', decorator(Users.prototype, 'get', method) ?? method);
  const users = new Users();
  return (id) => users.get(id);
}

async function typeCacheable(options?: object): Promise<Call> {
  const { Cacheable } = await peer('@type-cacheable/core');
  const client = (await peer('@type-cacheable/lru-cache-adapter')).useAdapter(await lruCache());
  return withLegacyDecorator(Cacheable({ client, ttlSeconds: LIFETIME_SECONDS, ...options }), fetchUser);
}

async function bentocacheInMemory(serialize: boolean): Promise<Call> {
  const { memoryDriver } = await peer('bentocache/drivers/memory');
  return bentocache((store) => store.useL1Layer(memoryDriver({ maxItems: MAX_ENTRIES, serialize })));
}

export const ASYNC_PEERS = {
  'lru-cache fetch': async () => {
    const cache = await lruCache({ fetchMethod: fetchUser });
    return (id) => cache.fetch(id);
  },
  'layered-loader': async () => {
    const loader = new (await peer('layered-loader')).Loader({
      inMemoryCache: { cacheType: 'lru-object', maxItems: MAX_ENTRIES, ttlInMsecs: LIFETIME_MS },
      dataSourceGetOneFn: (key: string) => fetchUser(Number(key)),
    });
    return (id) => loader.get(String(id));
  },
  'async-cache-dedupe': async () => {
    const storage = { type: 'memory', options: { size: MAX_ENTRIES } };
    const cache = (await peer('async-cache-dedupe')).createCache({ ttl: LIFETIME_SECONDS, storage });
    cache.define('user', fetchUser);
    return (id) => cache.user(id);
  },
  'cache-manager': () => cacheManager(),
  cacheable: async () => {
    const cache = new (await peer('cacheable')).Cacheable({ ttl: LIFETIME_MS });
    return cache.wrap(fetchUser, { ttl: LIFETIME_MS, keyPrefix: 'user' });
  },
  bentocache: () => bentocacheInMemory(true),
  'bentocache, not serializing': () => bentocacheInMemory(false),
  'type-cacheable': () => typeCacheable(),
  'type-cacheable, own key': () => typeCacheable({ cacheKey: ([id]: number[]) => `user:${id}` }),
} satisfies Record<string, () => Promise<Call>>;

export const SYNC_PEERS = {
  'typescript-memoize': async () =>
    withLegacyDecorator((await peer('typescript-memoize')).MemoizeExpiring(LIFETIME_MS), findUser),
  memoizee: async () =>
    (await peer('memoizee')).default(findUser, { primitive: true, maxAge: LIFETIME_MS, max: MAX_ENTRIES }),
} satisfies Record<string, () => Promise<Call>>;
