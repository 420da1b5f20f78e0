/** What a module of samples exports. The argument is a server's URL or a folder. */
export type Samples = Record<string, (argument: string) => Promise<unknown>>;

export interface User {
  id: number;
  name: string;
  email: string;
  active: boolean;
}

export interface Query {
  id: number;
  locale: string;
}

export const KEYS = 1000;
export const MANY_KEYS = 1_000_000;
/** jcache's default bound, which the others are given too. */
export const MAX_ENTRIES = 10_000;
export const LIFETIME_SECONDS = 600;
export const LIFETIME_MS = LIFETIME_SECONDS * 1000;

/** How often the cached function ran, by which a sample proves that it timed hits, or misses. */
export const loads = { count: 0 };

export function findUser(id: number): User {
  loads.count++;
  return { id, name: `user ${id}`, email: `user${id}@example.com`, active: true };
}

export async function fetchUser(id: number): Promise<User> {
  return findUser(id);
}

const LOCALES = ['en-GB', 'de-DE', 'fr-FR', 'ja-JP'];

/** By id. They are made beforehand, so that no sample times their allocation. */
export const QUERIES: Query[] = Array.from({ length: KEYS }, (_, id) => ({ id, locale: LOCALES[id % LOCALES.length] }));
