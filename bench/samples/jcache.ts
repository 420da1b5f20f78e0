import { Cacheable, createCacheManager, enableCaching, type CacheOptions } from 'jcache';
import { timeHits, weighEntries, type Call } from './measure.js';
import { serviceSamples, type UserService } from './service.js';
import {
  fetchUser,
  findUser,
  LIFETIME_MS,
  MANY_KEYS,
  QUERIES,
  type Query,
  type Samples,
  type User,
} from './workload.js';

// Samples that share a server must not share a cache.
const cacheNames = `users${process.pid}`;
const plain = { cacheNames, timeToLive: LIFETIME_MS };
const withExpressions = { ...plain, key: '#user.id', condition: '#user.id >= 0' };

class Users implements UserService {
  @Cacheable(plain)
  find(id: number): User {
    return findUser(id);
  }

  @Cacheable(plain)
  async fetch(id: number): Promise<User> {
    return fetchUser(id);
  }

  @Cacheable(plain)
  findIn(id: number, _locale: string): User {
    return findUser(id);
  }

  @Cacheable(plain)
  async fetchIn(id: number, _locale: string): Promise<User> {
    return fetchUser(id);
  }

  @Cacheable(plain)
  findBy(query: Query): User {
    return findUser(query.id);
  }

  @Cacheable(plain)
  async fetchBy(query: Query): Promise<User> {
    return fetchUser(query.id);
  }

  @Cacheable(withExpressions)
  findLike(user: Query): User {
    return findUser(user.id);
  }

  @Cacheable(withExpressions)
  async fetchLike(user: Query): Promise<User> {
    return fetchUser(user.id);
  }
}

async function configure(options: CacheOptions, url?: string): Promise<void> {
  enableCaching({ cacheManager: await createCacheManager({ url, caches: { [cacheNames]: options } }) });
}

const users = new Users();

/** The decorated asynchronous method, on the engine at `url`. */
export async function remoteCall(url: string, options: CacheOptions = {}): Promise<Call> {
  await configure(options, url);
  return (id) => users.fetch(id);
}

async function byValueGet(): Promise<Call> {
  const manager = await createCacheManager();
  const cache = await manager.createCache<number, User>('copies', { timeToLive: LIFETIME_MS });
  await cache.putAll(QUERIES.map(({ id }): [number, User] => [id, findUser(id)]));
  return (id) => cache.get(id) as Promise<User>;
}

export const samples: Samples = {
  ...serviceSamples(async (maxEntries) => {
    if (maxEntries !== undefined) await configure({ maxEntries });
    return users;
  }),
  'sync expressions': () => timeHits((id) => users.findLike(QUERIES[id])),
  'async expressions': () => timeHits((id) => users.fetchLike(QUERIES[id])),
  'by value': async () => timeHits(await byValueGet()),
  'near redis': async (url) => timeHits(await remoteCall(url, { nearCache: true })),
  'near hazelcast': async (url) => timeHits(await remoteCall(url, { nearCache: true })),
  memory: () =>
    weighEntries(async (load) => {
      class Values {
        @Cacheable(plain)
        find(_id: number): object {
          return load();
        }
      }
      await configure({ maxEntries: MANY_KEYS });
      const values = new Values();
      return (id) => values.find(id);
    }),
};
