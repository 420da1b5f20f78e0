import { processLogger, type CacheOptions, type Logger } from '@jcache/cache-api';
import type { CacheDefinitions } from './cache-definitions.js';
import { HazelcastOptions } from './hazelcast-options.js';
import type { ClientConfig } from './model/client-config.js';
import type { Config } from './model/config.js';
import { isPattern, matchExactly, matchOrDefault, matchPattern } from './model/patterns.js';
import { warningOnce } from './origin.js';

interface DefinitionsOptions {
  /** What the manager makes of a name that the config does not declare. */
  structure: 'map' | 'cache';
  /** False where a real member holds the data, and so enforces the bounds. */
  inProcess: boolean;
  logger?: Logger;
}

type ByName = Record<string, CacheOptions>;

const DEFAULT_PARTITION_COUNT = 271;
const warned = new WeakMap<object, Set<string>>();

function convertAll<T, Options>(parts: Record<string, T>, convert: (part: T) => Options): Record<string, Options> {
  const converted = Object.create(null) as Record<string, Options>;
  for (const [name, part] of Object.entries(parts)) converted[name] = convert(part);
  return converted;
}

/** What a member's or client's config says about caches. Warns, once for a config, of what the engine cannot honour. */
export function hazelcastDefinitions(
  config: Config | ClientConfig,
  { structure, inProcess, logger = processLogger }: DefinitionsOptions,
): CacheDefinitions {
  if (!warned.has(config)) warned.set(config, new Set());
  const options = new HazelcastOptions(
    inProcess,
    Math.max(0, parseInt(config.properties['hazelcast.partition.count'], 10)) || DEFAULT_PARTITION_COUNT,
    warningOnce((message) => logger.warn(message), warned.get(config)),
  );
  if ('maps' in config) {
    const maps = convertAll(config.maps, (map) => options.ofMap(map));
    const caches = convertAll(config.caches, (cache) => options.ofCache(cache));
    return memberDefinitions(maps, caches, structure);
  }
  const nearCaches = convertAll(inProcess ? {} : config.nearCaches, (near) => options.ofNearCache(near));
  return {
    names: [],
    allowsOthers: true,
    declares: () => false,
    optionsFor(name) {
      const nearCache = matchOrDefault(nearCaches, name);
      return nearCache ? { structure, nearCache: { ...nearCache } } : { structure };
    },
  };
}

function memberDefinitions(allMaps: ByName, caches: ByName, structure: 'map' | 'cache'): CacheDefinitions {
  const maps = Object.assign(Object.create(null) as ByName, allMaps);
  delete maps.default;
  const [own, other] = structure === 'map' ? [maps, caches] : [caches, maps];
  const fallback = structure === 'map' ? allMaps.default : undefined;

  const declared = (name: string): CacheOptions | undefined => {
    const closest = matchExactly(own, name) ?? matchExactly(other, name) ?? matchPattern(own, name);
    if (closest) return closest;
    const foreign = matchPattern(other, name);
    // The other kind's bare `*` says no more about a name than this kind's default does.
    return fallback && foreign === other['*'] ? undefined : foreign;
  };
  return {
    names: [...new Set([...Object.keys(own), ...Object.keys(other)])].filter((name) => !isPattern(name)),
    allowsOthers: true,
    declares: (name) => declared(name) !== undefined,
    optionsFor: (name) => ({ ...(declared(name) ?? fallback ?? { structure }) }),
  };
}
