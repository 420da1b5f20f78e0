import { expiryMillis, isBounded, timesOf } from '@jcache/provider/config/hazelcast-options';
import { defaultJoinInJava, enabledJoins } from '@jcache/provider/config/join';
import { JAVA_INT_MAX } from '@jcache/provider/config/model/fields';
import {
  DISCOVERIES,
  MapConfig,
  type CacheConfig,
  type ClientConfig,
  type Config,
  type NearCacheConfig,
} from '@jcache/provider/config/model/index';
import { originOf } from '@jcache/provider/config/model/part';
import { match, matchOrDefault } from '@jcache/provider/config/model/patterns';
import { valuesOf } from './output.js';
import type { CacheReport, ConfigReport, Setting } from './report.js';

const JOIN_NAMES: Record<string, string> = { tcpIp: 'tcp-ip', autoDetection: 'auto-detection' };

function field<T extends object>(part: T, name: keyof T & string, value: unknown = part[name] ?? null): Setting {
  return { name, value, origin: originOf(part, name) };
}

function times(part: MapConfig | NearCacheConfig): Setting[] {
  const { timeToLive = null, timeToIdle = null } = timesOf(part);
  return [
    { ...field(part, 'timeToLiveSeconds', timeToLive), name: 'timeToLiveMs' },
    { ...field(part, 'maxIdleSeconds', timeToIdle), name: 'timeToIdleMs' },
  ];
}

function bounds(part: MapConfig | CacheConfig | NearCacheConfig): Setting[] {
  const { eviction } = part;
  const { size, maxSizePolicy: policy, comparatorClassName } = eviction;
  const origin = originOf(eviction, 'size');
  const counted = isBounded(part) && (policy === 'PER_NODE' || policy === 'ENTRY_COUNT');
  return [
    { name: 'maxEntries', value: counted ? size : null, origin },
    { name: 'maxSize', value: { policy, size: size || JAVA_INT_MAX }, origin },
    comparatorClassName === undefined
      ? field(eviction, 'evictionPolicy')
      : { ...field(eviction, 'comparatorClassName'), name: 'evictionComparatorClass' },
  ];
}

function storage(part: MapConfig | CacheConfig): Setting[] {
  const extras = [field(part, 'inMemoryFormat'), field(part, 'statisticsEnabled')];
  return [...bounds(part), field(part, 'backupCount'), ...extras.map((setting) => ({ ...setting, tableOnly: true }))];
}

const nearCacheSettings = (near: NearCacheConfig): Setting[] => [...times(near), ...bounds(near)];

function mapSettings(map: MapConfig): Setting[] {
  const { nearCache, mapStore } = map;
  const store = {
    className: mapStore.className ?? mapStore.factoryClassName,
    writeDelayMs: mapStore.writeDelaySeconds * 1000,
  };
  return [
    ...times(map),
    ...storage(map),
    {
      name: 'nearCache',
      value: nearCache && valuesOf(nearCacheSettings(nearCache)),
      origin: nearCache && originOf(nearCache),
    },
    { name: 'mapStore', value: mapStore.enabled ? store : undefined, origin: originOf(mapStore) },
  ];
}

function cacheSettings(cache: CacheConfig): Setting[] {
  const factory = cache.expiryPolicyFactory;
  const origin = factory && originOf(factory);
  const timed = { type: factory?.expiryPolicyType ?? 'ETERNAL', ms: (factory && expiryMillis(factory)) ?? null };
  const expiry = factory?.className
    ? { name: 'expiryFactoryClass', value: factory.className }
    : { name: 'expiry', value: timed };
  return [{ ...expiry, origin }, ...storage(cache)];
}

function probe(config: Config, name: string): CacheReport[] {
  const [map, cache] = [matchOrDefault(config.maps, name), match(config.caches, name)];
  const reports: CacheReport[] = [
    { name, kind: 'map', probe: true, matched: map?.name ?? null, settings: mapSettings(map ?? new MapConfig()) },
    { name, kind: 'cache', probe: true, matched: cache?.name, settings: cache && cacheSettings(cache) },
  ];
  return reports.filter(({ matched }) => matched !== name);
}

export function describeMember(config: Config, names: string[]): ConfigReport {
  const { network } = config;
  const [enabled] = enabledJoins(config);
  const join = enabled ?? defaultJoinInJava(config);
  const discovery = DISCOVERIES.find((name) => name === join);
  const origin = join
    ? originOf(network.join[join])
    : (originOf(network.join.autoDetection) ?? originOf(network.join.multicast));
  return {
    settings: [
      field(config, 'clusterName'),
      field(config, 'instanceName'),
      field(network, 'port'),
      { name: 'join', value: join ? (JOIN_NAMES[join] ?? join) : 'none', origin },
      { name: 'runs', value: enabled ? 'as a clustered member' : 'in process', origin, tableOnly: true },
      { name: 'members', value: join === 'tcpIp' ? network.join.tcpIp.members : [], origin },
      { name: 'discoveryProperties', value: discovery && network.join[discovery].properties, origin },
    ],
    caches: [
      ...Object.values(config.maps).map((map): CacheReport => ({
        name: map.name,
        kind: 'map',
        settings: mapSettings(map),
      })),
      ...Object.values(config.caches).map((cache): CacheReport => ({
        name: cache.name,
        kind: 'cache',
        settings: cacheSettings(cache),
      })),
      ...names.flatMap((name) => probe(config, name)),
    ],
  };
}

export function describeClient(config: ClientConfig, names: string[]): ConfigReport {
  const declared = Object.values(config.nearCaches).map((near) => ({
    name: near.name,
    settings: nearCacheSettings(near),
  }));
  const probes = names.flatMap((name): CacheReport[] => {
    const near = config.getNearCacheConfig(name);
    return near?.name === name
      ? []
      : [{ name, probe: true, matched: near?.name, settings: near && nearCacheSettings(near) }];
  });
  return {
    settings: [
      field(config, 'clusterName'),
      field(config, 'instanceName'),
      { name: 'addresses', value: config.network.addresses, origin: originOf(config.network) },
    ],
    caches: [],
    nearCaches: [...declared, ...probes],
  };
}
