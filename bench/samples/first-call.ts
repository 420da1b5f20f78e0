import { Cacheable } from 'jcache';
import type { Call } from './measure.js';
import { fetchUser, LIFETIME_MS, type User } from './workload.js';

class Users {
  @Cacheable({ cacheNames: 'users', timeToLive: LIFETIME_MS })
  async fetch(id: number): Promise<User> {
    return fetchUser(id);
  }
}

/** The least that a program which caches with jcache has to load. */
export const call: Call = (id) => new Users().fetch(id);
