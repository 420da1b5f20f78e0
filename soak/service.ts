// The application under the soak: decorated methods over a versioned source.
import { setTimeout as sleep } from 'node:timers/promises';
import { CacheEvict, CachePut, Cacheable, type Cache, type CacheOptions } from 'jcache';
import { now, type Row } from './history.js';

export interface Source {
  read(key: string): Promise<number>;
  /** Gives the key's new version. */
  write(key: string): Promise<number>;
}

export interface CacheUnderSoak {
  readonly name: string;
  readonly options: CacheOptions;
  readonly tagged: boolean;
  readonly staleWhileRevalidate?: number;
}

export type How = 'put' | 'evict' | 'clear' | 'tag evict' | 'tag evict in all caches';

export interface Service {
  read(key: string): Promise<Row>;
  readonly change: Record<How, (key: string) => Promise<Row>>;
}

const SLOWEST_LOAD_MS = 40;

/** It dawdles after its look at the source, so that changes often overtake it. */
async function load(source: Source, process: number, key: string): Promise<Row> {
  const start = now();
  const version = await source.read(key);
  await sleep(Math.random() * SLOWEST_LOAD_MS);
  return { key, version, load: { process, start, end: now() } };
}

export function serviceFor(cache: CacheUnderSoak, source: Source, process: number): Service {
  const { name: cacheNames, staleWhileRevalidate } = cache;
  const tagsOf = (key: string): string[] => [`tag of ${key}`];
  const tags = cache.tagged ? tagsOf : undefined;
  const write = async (key: string): Promise<Row> => ({ key, version: await source.write(key) });

  class Rows {
    @Cacheable({ cacheNames, tags, staleWhileRevalidate })
    async read(key: string): Promise<Row> {
      return load(source, process, key);
    }

    @CachePut({ cacheNames, tags })
    async put(key: string): Promise<Row> {
      return write(key);
    }

    @CacheEvict(cacheNames)
    async evict(key: string): Promise<Row> {
      return write(key);
    }

    @CacheEvict({ cacheNames, allEntries: true })
    async clear(key: string): Promise<Row> {
      return write(key);
    }

    @CacheEvict({ cacheNames, tags: tagsOf })
    async evictTag(key: string): Promise<Row> {
      return write(key);
    }

    @CacheEvict({ tags: tagsOf })
    async evictTagEverywhere(key: string): Promise<Row> {
      return write(key);
    }
  }

  const rows = new Rows();
  return {
    read: (key) => rows.read(key),
    change: {
      put: (key) => rows.put(key),
      evict: (key) => rows.evict(key),
      clear: (key) => rows.clear(key),
      'tag evict': (key) => rows.evictTag(key),
      'tag evict in all caches': (key) => rows.evictTagEverywhere(key),
    },
  };
}

/** Get, load and put by hand. That switches guarantee 2 off: a slow load can undo an evict. */
export function unguardedRead(cache: Cache<string, Row>, source: Source, process: number): Service['read'] {
  return async (key) => {
    const found = await cache.get(key).catch(() => undefined);
    if (found !== undefined) return found;
    const row = await load(source, process, key);
    await cache.put(key, row).catch(() => undefined);
    return row;
  };
}
