import { timeHits, timeMisses, type Call } from './measure.js';
import { KEYS, MANY_KEYS, QUERIES, type Query, type Samples, type User } from './workload.js';

/** The methods that are written twice: by hand, and with decorators. */
export interface UserService {
  find(id: number): User;
  fetch(id: number): Promise<User>;
  findIn(id: number, locale: string): User;
  fetchIn(id: number, locale: string): Promise<User>;
  findBy(query: Query): User;
  fetchBy(query: Query): Promise<User>;
}

/** The samples that are taken of both. Without `maxEntries`, a service has the default bound. */
export function serviceSamples(create: (maxEntries?: number) => Promise<UserService>): Samples {
  const hits = (callOn: (users: UserService) => Call, keys = KEYS) => {
    return async () => timeHits(callOn(await create(keys === KEYS ? undefined : keys)), keys);
  };
  const misses = (callOn: (users: UserService) => Call) => async () => timeMisses(callOn(await create()));
  const find =
    (users: UserService): Call =>
    (id) =>
      users.find(id);
  const fetch =
    (users: UserService): Call =>
    (id) =>
      users.fetch(id);
  return {
    sync: hits(find),
    async: hits(fetch),
    'sync two arguments': hits((users) => (id) => users.findIn(id, QUERIES[id].locale)),
    'async two arguments': hits((users) => (id) => users.fetchIn(id, QUERIES[id].locale)),
    'sync object': hits((users) => (id) => users.findBy(QUERIES[id])),
    'async object': hits((users) => (id) => users.fetchBy(QUERIES[id])),
    'sync miss': misses(find),
    'async miss': misses(fetch),
    'sync large': hits(find, MANY_KEYS),
    'async large': hits(fetch, MANY_KEYS),
  };
}
