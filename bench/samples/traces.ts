import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Cacheable, createCacheManager, enableCaching } from 'jcache';
import { LRUCache } from 'lru-cache';
import { LIFETIME_MS, type Samples } from './workload.js';

/** A record of a folder's expected.json. Hit ratios are percentages. */
interface Reference {
  trace: string;
  size: number;
  caffeine?: number;
  optimal?: number;
}

/** One trace at one cache size. */
export interface Replay extends Reference {
  lru: number;
  integerKeys: number;
  stringKeys: number;
}

const SUFFIX = '.u32.gz';
/** The cache sizes for a trace that has no reference, as shares of its distinct keys. */
const SHARES = [0.02, 0.1, 0.3];

function readTrace(file: string): number[] {
  const bytes = gunzipSync(readFileSync(file));
  if (bytes.length === 0 || bytes.length % 4 !== 0) throw new Error(`${file} is not a gzip of 32-bit keys`);
  return Array.from({ length: bytes.length / 4 }, (_, i) => bytes.readUInt32LE(4 * i));
}

function referencesFor(folder: string, trace: string, keys: number[]): Reference[] {
  const file = join(folder, 'expected.json');
  const all = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Reference[]) : [];
  const known = all.filter((reference) => reference.trace === trace);
  if (known.length > 0) return known;
  const distinct = new Set(keys).size;
  return SHARES.map((share) => ({ trace, size: Math.ceil(distinct * share) }));
}

function lruHitRatio(keys: number[], max: number): number {
  const cache = new LRUCache<number, true>({ max });
  let hits = 0;
  for (const key of keys) {
    if (cache.get(key)) hits++;
    else cache.set(key, true);
  }
  return (100 * hits) / keys.length;
}

async function decoratedHitRatio(keys: (number | string)[], maxEntries: number): Promise<number> {
  let misses = 0;
  class Repository {
    @Cacheable({ cacheNames: 'trace', timeToLive: LIFETIME_MS })
    find(key: number | string): number | string {
      misses++;
      return key;
    }
  }
  const cacheManager = await createCacheManager({ caches: { trace: { maxEntries } } });
  const undo = enableCaching({ cacheManager });
  try {
    const repository = new Repository();
    for (const key of keys) if (repository.find(key) !== key) throw new Error(`A wrong value for ${key}`);
    const held = await (await cacheManager.getCache('trace'))!.size();
    if (held > maxEntries) throw new Error(`A cache of ${maxEntries} entries holds ${held}`);
  } finally {
    undo();
    await cacheManager.close();
  }
  return 100 - (100 * misses) / keys.length;
}

/** Replays each `<name>.u32.gz` of a folder, a gzip of little-endian 32-bit keys, from an empty cache. */
export async function replayTraces(folder: string, replayStrings = decoratedHitRatio): Promise<Replay[]> {
  const files = readdirSync(folder).filter((file) => file.endsWith(SUFFIX));
  if (files.length === 0) throw new Error(`${folder} holds no *${SUFFIX} file`);
  const replays: Replay[] = [];
  for (const file of files.sort()) {
    const keys = readTrace(join(folder, file));
    const names = new Map(Array.from(new Set(keys), (key) => [key, `item:${key}`]));
    const strings = keys.map((key) => names.get(key)!);
    for (const { trace, size, caffeine, optimal } of referencesFor(folder, file.slice(0, -SUFFIX.length), keys)) {
      const integerKeys = await decoratedHitRatio(keys, size);
      const stringKeys = await replayStrings(strings, size);
      replays.push({ trace, size, integerKeys, stringKeys, lru: lruHitRatio(keys, size), caffeine, optimal });
    }
  }
  return replays;
}

export const samples: Samples = { replay: replayTraces };
