import { isBounded } from '../../config/hazelcast-options.js';
import { IN_CODE, type Config } from '../../config/model/config.js';
import { JAVA_INT_MAX } from '../../config/model/fields.js';
import { originOf } from '../../config/model/part.js';
import type { CacheConfig, MapConfig } from '../../config/model/structures.js';
import { faultAt, type Origin, type Warn } from '../../config/origin.js';
import { attributes, fields, listOf, type Settings } from './xml.js';

const BOOKKEEPING = '__jcache.*';
const MOST_BACKUPS = 6;

/**
 * The elements of a member's file that describe its data structures. Loaders, writers, stores, listeners, custom
 * expiry and near caches run in Node, and the JVM has none of their classes, so they are left out.
 */
export function structureSettings(config: Config, warn: Warn): Settings {
  return {
    map: [...section(config.maps, (map) => mapSettings(map, warn)), ...bookkeeping(config)],
    cache: section(config.caches, (cache) => cacheSettings(cache, warn)),
    queue: section(config.queues),
    topic: section(config.topics),
    multimap: section(config.multiMaps, (multiMap) => ({ ...allFields(multiMap), binary: true })),
    'flake-id-generator': section(config.flakeIdGenerators),
  };
}

/** Keeps a `default` map's eviction and idle time off jcache's own maps, and has them outlive what any entry does. */
function bookkeeping({ maps, caches }: Config): Settings[] {
  if (Object.hasOwn(maps, BOOKKEEPING)) return [];
  const backups = [...Object.values(maps), ...Object.values(caches)].map(
    ({ backupCount, asyncBackupCount }) => backupCount + asyncBackupCount,
  );
  return [{ '@name': BOOKKEEPING, 'backup-count': Math.min(Math.max(1, ...backups), MOST_BACKUPS) }];
}

function section<T extends object>(parts: Record<string, T>, convert: (part: T) => Settings = allFields): Settings[] {
  return Object.entries(parts).map(([name, part]) => ({ '@name': name, ...convert(part) }));
}

function allFields(part: object): Settings {
  return fields(part as Settings, ...Object.keys(part).filter((name) => name !== 'name'));
}

function mapSettings(map: MapConfig, warn: Warn): Settings {
  return {
    ...storageSettings(map, warn),
    ...fields(map, 'timeToLiveSeconds', 'maxIdleSeconds', 'readBackupData'),
    eviction: isBounded(map) ? boundOf(map, warn, !map.eviction.maxSizePolicy.includes('NATIVE')) : undefined,
    indexes: listOf(
      'index',
      map.indexes.map((index) => ({
        ...attributes(index, 'name', 'type'),
        attributes: listOf('attribute', index.attributes),
      })),
    ),
  };
}

function cacheSettings(cache: CacheConfig, warn: Warn): Settings {
  const expiry = cache.expiryPolicyFactory;
  const isTimed = expiry && expiry.className === undefined && expiry.expiryPolicyType !== 'ETERNAL';
  const jdkType = (name = ''): Settings | undefined => (name.startsWith('java.') ? { '@class-name': name } : undefined);
  return {
    ...storageSettings(cache, warn),
    ...fields(cache, 'managementEnabled'),
    'key-type': jdkType(cache.keyType),
    'value-type': jdkType(cache.valueType),
    'expiry-policy-factory': isTimed
      ? { 'timed-expiry-policy-factory': attributes(expiry, 'expiryPolicyType', 'durationAmount', 'timeUnit') }
      : undefined,
    // An ICache refuses the policy NONE.
    eviction: isBounded(cache) ? cacheBoundOf(cache, warn) : { '@size': JAVA_INT_MAX },
  };
}

function storageSettings(part: MapConfig | CacheConfig, warn: Warn): Settings {
  if (part.inMemoryFormat === 'OBJECT') {
    warn(originIn(part, part, 'inMemoryFormat'), "has no effect: the member's JVM keeps Node's values as BINARY.");
  }
  const journal = part.eventJournal;
  return {
    ...fields(part, 'backupCount', 'asyncBackupCount', 'statisticsEnabled'),
    'event-journal': { '@enabled': journal.enabled, ...fields(journal, 'capacity', 'timeToLiveSeconds') },
  };
}

function cacheBoundOf(cache: CacheConfig, warn: Warn): Settings {
  const bound = boundOf(cache, warn, cache.eviction.maxSizePolicy === 'ENTRY_COUNT');
  if (cache.eviction.evictionPolicy !== 'RANDOM') return bound;
  warn(originIn(cache, cache.eviction, 'evictionPolicy'), 'is RANDOM, which an ICache lacks, so LRU is used.');
  return { ...bound, '@eviction-policy': 'LRU' };
}

function boundOf(part: MapConfig | CacheConfig, warn: Warn, isSupported: boolean): Settings {
  const { eviction } = part;
  if (!isSupported) {
    throw faultAt(
      originIn(part, eviction, 'maxSizePolicy'),
      `is ${eviction.maxSizePolicy}, which a clustered member cannot enforce there. ` +
        'Use ENTRY_COUNT for a cache, and PER_NODE, PER_PARTITION or a heap size for a map.',
    );
  }
  const policy = eviction.evictionPolicy === 'NONE' ? 'LRU' : eviction.evictionPolicy;
  if (eviction.comparatorClassName !== undefined) {
    const origin = originIn(part, eviction, 'comparatorClassName');
    warn(origin, `has no effect: a comparator is not supported, so ${policy} is used.`);
  }
  return { ...attributes(eviction, 'size', 'maxSizePolicy'), '@eviction-policy': policy };
}

function originIn(owner: { name: string }, part: object, field: string): Origin {
  return originOf(part, field) ?? originOf(part) ?? { file: IN_CODE, element: `${field} of '${owner.name}'` };
}
