// What a developer would write by hand over lru-cache.
import { LRUCache } from 'lru-cache';
import { timeHits, weighEntries, type Call } from './measure.js';
import { serviceSamples, type UserService } from './service.js';
import {
  fetchUser,
  findUser,
  LIFETIME_MS,
  MANY_KEYS,
  MAX_ENTRIES,
  type Query,
  type Samples,
  type User,
} from './workload.js';

/** By default lru-cache reads the clock once a millisecond at most. jcache reads it on every hit, and so does this. */
export function exactCache<V extends object = User>(max = MAX_ENTRIES): LRUCache<number, V> {
  return new LRUCache({ max, ttl: LIFETIME_MS, ttlResolution: 0 });
}

class Users implements UserService {
  private readonly byId: LRUCache<number, User>;
  private readonly byText = new LRUCache<string, User>({ max: MAX_ENTRIES, ttl: LIFETIME_MS });

  constructor(max?: number) {
    this.byId = exactCache(max);
  }

  find(id: number): User {
    let user = this.byId.get(id);
    if (user === undefined) this.byId.set(id, (user = findUser(id)));
    return user;
  }

  async fetch(id: number): Promise<User> {
    let user = this.byId.get(id);
    if (user === undefined) this.byId.set(id, (user = await fetchUser(id)));
    return user;
  }

  findIn(id: number, locale: string): User {
    const key = `${id}:${locale}`;
    let user = this.byText.get(key);
    if (user === undefined) this.byText.set(key, (user = findUser(id)));
    return user;
  }

  async fetchIn(id: number, locale: string): Promise<User> {
    const key = `${id}:${locale}`;
    let user = this.byText.get(key);
    if (user === undefined) this.byText.set(key, (user = await fetchUser(id)));
    return user;
  }

  findBy(query: Query): User {
    const key = JSON.stringify(query);
    let user = this.byText.get(key);
    if (user === undefined) this.byText.set(key, (user = findUser(query.id)));
    return user;
  }

  async fetchBy(query: Query): Promise<User> {
    const key = JSON.stringify(query);
    let user = this.byText.get(key);
    if (user === undefined) this.byText.set(key, (user = await fetchUser(query.id)));
    return user;
  }
}

function cloneOfRecord(): Call {
  const users: User[] = [];
  return (id) => structuredClone((users[id] ??= findUser(id)));
}

export const samples: Samples = {
  ...serviceSamples(async (max) => new Users(max)),
  structuredClone: () => timeHits(cloneOfRecord()),
  memory: () =>
    weighEntries(async (load) => {
      const cache = exactCache<object>(MANY_KEYS);
      return (id) => cache.get(id) ?? cache.set(id, load());
    }),
};
