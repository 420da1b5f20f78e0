import {
  MutableCacheEntryListenerConfiguration,
  type CacheEntryListener,
  type CacheLoader,
  type CacheWriter,
  type EvictionPolicy,
  type Factory,
} from '@jcache/cache-api';
import { registeredFactory, type Role } from '../class-registry.js';
import { FLAG, type ConfigNode } from '../document/node.js';
import { shareOfHeap } from '../heap.js';
import { oneOf } from '../model/fields.js';
import type { Warn } from '../origin.js';
import { withoutUndefined } from '../values.js';
import { COUNT, CacheFile, CacheSettings, quantity } from './cache-file.js';

const POLICY = oneOf(['LRU', 'LFU', 'FIFO']);
const PERSISTENCE = oneOf(['none', 'localTempSwap', 'localRestartable', 'distributed']);
const WRITE_MODE = oneOf(['write-through', 'write-behind']);
const BYTES = quantity('a size such as 500k, 20m or 1g, or a percentage', {
  '': 1,
  k: 2 ** 10,
  m: 2 ** 20,
  g: 2 ** 30,
  '%': 1,
});
/** They only tune a lower tier, of which there is a warning if it is on. */
const TIER_TUNING = [
  ...['maxElementsOnDisk', 'maxEntriesLocalDisk', 'maxBytesLocalDisk', 'diskSpoolBufferSizeMB', 'diskAccessStripes'],
  ...['diskExpiryThreadIntervalSeconds', 'clearOnFlush', 'maxBytesLocalOffHeap', 'maxMemoryOffHeap'],
];

export const NO_LOWER_TIER = 'has no effect: there is no disk or off-heap tier, so what leaves the heap is dropped.';

function bytesOf(node: ConfigNode, pool: number | undefined): number | undefined {
  const amount = node.as(BYTES);
  if (!node.text.endsWith('%')) return Math.ceil(amount) || undefined;
  if (amount > 100) throw node.invalid('at most 100%');
  return pool === undefined ? shareOfHeap(amount) : Math.ceil((pool * amount) / 100) || undefined;
}

function policyOf(node: ConfigNode, warn: Warn): EvictionPolicy {
  const policy = POLICY.scalar.parse(node.text);
  if (!policy)
    warn(node.origin, `should be ${POLICY.scalar.valid}, but is '${node.written ?? node.text}'; LRU is used.`);
  return policy ?? 'LRU';
}

function lowerTiersOf(cache: ConfigNode, warn: Warn): CacheSettings['lowerTiers'] {
  cache.skip(...TIER_TUNING);
  const switchedOn = (...names: string[]): ConfigNode[] => cache.all(...names).filter((node) => node.as(FLAG));
  const persistence = cache
    .all('persistence')
    .filter((node) => node.settle().required('strategy').as(PERSISTENCE) !== 'none');
  const tiers = {
    offheap: switchedOn('overflowToOffHeap'),
    disk: [...switchedOn('overflowToDisk', 'diskPersistent'), ...persistence],
  };
  for (const node of Object.values(tiers).flat()) warn(node.origin, NO_LOWER_TIER);
  return Object.entries(tiers).flatMap(([name, [node]]) => (node ? { name, origin: node.origin } : []));
}

function readClasses(settings: CacheSettings, cache: ConfigNode, warn: Warn): void {
  const factory = <T>(role: Role, node: ConfigNode): Factory<T> | undefined => {
    const className = node.settle().value('class');
    return className ? registeredFactory<T>(role, className, node.origin, warn) : undefined;
  };
  const listeners = cache.all('cacheEventListenerFactory').flatMap((node) => {
    const listener = factory<CacheEntryListener>('listener', node);
    return listener ? new MutableCacheEntryListenerConfiguration(listener) : [];
  });
  if (listeners.length > 0) settings.set('listeners', listeners);
  settings.read('loader', cache.child('cacheLoaderFactory'), (node) => factory<CacheLoader>('loader', node));

  const writer = cache.child('cacheWriter');
  settings.read('writer', writer?.child('cacheWriterFactory'), (node) => factory<CacheWriter>('writer', node));
  if (!writer || !settings.options.writer) return void writer?.settle();
  if (writer.child('writeMode')?.as(WRITE_MODE) !== 'write-behind') return;
  const count = (name: string): number | undefined => writer.child(name)?.as(COUNT);
  const writeBehind = withoutUndefined({
    delay: 1000 * (count('maxWriteDelay') ?? 1),
    batchSize: writer.flag('writeBatching') ? count('writeBatchSize') || 1 : 1,
    coalescing: writer.flag('writeCoalescing') ?? false,
    retries: count('retryAttempts') ?? 0,
    queueCapacity: count('writeBehindMaxQueueSize') || undefined,
  });
  settings.set('writeBehind', writeBehind, writer);
}

function readCache(cache: ConfigNode, pool: number | undefined, warn: Warn): CacheSettings {
  const settings = new CacheSettings().set('maxEntries', Infinity).set('evictionPolicy', 'LRU');
  const eternal = cache.flag('eternal');
  const millis = (node: ConfigNode): number | undefined =>
    node.as(COUNT) === 0 || eternal ? undefined : node.as(COUNT) * 1000;
  const copies = cache.all('copyOnRead', 'copyOnWrite').find((node) => node.as(FLAG));
  settings
    .read('timeToLive', cache.child('timeToLiveSeconds'), millis)
    .read('timeToIdle', cache.child('timeToIdleSeconds'), millis)
    .read('maxEntries', cache.child('maxEntriesLocalHeap', 'maxElementsInMemory'), (node) => node.as(COUNT) || Infinity)
    .read('maxBytes', cache.child('maxBytesLocalHeap'), (node) => bytesOf(node, pool))
    .read('evictionPolicy', cache.child('memoryStoreEvictionPolicy'), (node) => policyOf(node, warn))
    .read('statistics', cache.child('statistics'), (node) => node.as(FLAG))
    .read('storeByValue', copies, () => true);
  if (cache.children.some((node) => node.is('transactionalMode') && /^off$/i.test(node.text)))
    cache.skip('transactionalMode');
  settings.lowerTiers = lowerTiersOf(cache, warn);
  readClasses(settings, cache, warn);
  return settings;
}

/** Caches without a size of their own get equal parts of what the others leave of the manager's pool. */
function sharePool(pool: number, node: ConfigNode, declared: CacheSettings[], fallback?: CacheSettings): void {
  const left = declared.reduce((rest, { options }) => rest - (options.maxBytes ?? 0), pool);
  if (left < 0) throw node.fault('is less than the sizes of the caches together.');
  const sharing = [...declared, ...(fallback ? [fallback] : [])].filter(({ options }) => !options.maxBytes);
  for (const settings of sharing) settings.set('maxBytes', Math.max(1, Math.floor(left / sharing.length)), node);
}

/** Reads Ehcache 2's `<ehcache>`. */
export function readEhcache2(root: ConfigNode, warn: Warn): CacheFile {
  // These concern the Java process, not the caches.
  root.skip('name', 'updateCheck', 'monitoring', 'dynamicConfig');
  const poolNode = root.child('maxBytesLocalHeap');
  const pool = poolNode && bytesOf(poolNode, undefined);
  const file = new CacheFile();
  const defaults = root.child('defaultCache');
  defaults?.skip('name');
  const fallback = defaults && readCache(defaults, pool, warn).derive('defaultCache');
  file.fallback = () => fallback;
  for (const [name, node] of root.named('cache')) file.declare(name, readCache(node, pool, warn), node);
  if (pool)
    sharePool(
      pool,
      poolNode,
      file.names.map((name) => file.settingsFor(name)!),
      fallback,
    );
  return file;
}
