import type { ConfigNode } from '../document/node.js';
import { originOf } from '../model/part.js';
import {
  CacheEntryListenerConfig,
  EntryListenerConfig,
  ExpiryPolicyFactoryConfig,
  IndexConfig,
  NearCacheConfig,
  type CacheConfig,
  type EvictionConfig,
  type MapConfig,
} from '../model/structures.js';
import { assign, bind, propertiesOf } from './bind.js';

/** Hazelcast 4 and later have `<eviction>`; 3 has `<max-size policy>` and `<eviction-policy>` beside it. */
function readEviction(eviction: EvictionConfig, owner: ConfigNode): void {
  const maxSize = owner.child('max-size');
  assign(eviction, 'size', maxSize?.has('max-size') ? maxSize.child('max-size') : maxSize);
  assign(eviction, 'maxSizePolicy', maxSize?.child('policy'));
  assign(eviction, 'evictionPolicy', owner.child('eviction-policy'));
  assign(eviction, 'comparatorClassName', owner.child('map-eviction-policy-class-name'));
  bind(eviction, owner.child('eviction'));
}

export function readNearCache(near: NearCacheConfig, node: ConfigNode): NearCacheConfig {
  readEviction(bind(near, node).eviction, node);
  // Keys are always compared by their encoding.
  node.skip('serialize-keys');
  return near;
}

/** In Hazelcast 3's YAML, each key is an attribute. */
const indexesOf = (list: ConfigNode): ConfigNode[] => (list.kind === 'key' ? list.select() : list.all('index'));

function readIndex(node: ConfigNode): IndexConfig {
  const attributes = node.child('attributes')?.items('attribute') ?? [];
  if (attributes.length > 0) return bind(new IndexConfig({ attributes: attributes.map(({ text }) => text) }), node);
  const attribute = node.kind === 'key' ? node.name : node.text || node.required('attribute').text;
  return new IndexConfig({ attributes: [attribute], type: node.flag('ordered') ? 'SORTED' : 'HASH' });
}

function readEntryListener(node: ConfigNode): EntryListenerConfig {
  const listener = bind(new EntryListenerConfig(), node, 'className');
  assign(listener, 'className', node.text === '' ? node.required('class-name') : node);
  return listener;
}

export function readMap(map: MapConfig, node: ConfigNode): void {
  readEviction(bind(map, node).eviction, node);
  const near = node.child('near-cache');
  if (near) map.nearCache = readNearCache(map.nearCache ?? new NearCacheConfig(), near);
  const store = node.child('map-store');
  if (store) {
    const { properties } = bind(map.mapStore.setEnabled(true), store);
    // Assigning would lose a property named `__proto__`.
    Object.defineProperties(properties, Object.getOwnPropertyDescriptors(propertiesOf(store)));
    assign(map.mapStore, 'initialLoadMode', store.child('initial-mode'));
  }
  for (const index of node.all('indexes').flatMap(indexesOf)) map.indexes.push(readIndex(index));
  for (const listener of node.child('entry-listeners')?.items('entry-listener') ?? []) {
    map.entryListeners.push(readEntryListener(listener));
  }
  bind(map.eventJournal, node.child('event-journal'));
  // The default, which files often spell out.
  if (node.children.some((child) => child.is('metadata-policy') && /^create.on.update$/i.test(child.text))) {
    node.skip('metadata-policy');
  }
}

export function readCache(cache: CacheConfig, node: ConfigNode): void {
  readEviction(bind(cache, node).eviction, node);
  bind(cache.eventJournal, node.child('event-journal'));
  const expiry = node.child('expiry-policy-factory');
  if (expiry) {
    const factory = bind(new ExpiryPolicyFactoryConfig(), expiry);
    cache.expiryPolicyFactory = bind(factory, expiry.child('timed-expiry-policy-factory'));
  }
  for (const item of node.child('cache-entry-listeners')?.items('cache-entry-listener') ?? []) {
    const listener = bind(new CacheEntryListenerConfig(), item.child('cache-entry-listener') ?? item);
    if (!originOf(listener, 'cacheEntryListenerFactory')) throw item.fault('needs a cache-entry-listener-factory.');
    cache.cacheEntryListeners.push(listener);
  }
}
