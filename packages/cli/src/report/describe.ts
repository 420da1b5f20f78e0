import { maskPasswords, type Logger } from '@jcache/cache-api';
import { hazelcastDefinitions } from '@jcache/provider/config/hazelcast-definitions';
import { joinsCluster } from '@jcache/provider/config/join';
import type { LoadedConfig } from '@jcache/provider/config/load';
import { warningOnce } from '@jcache/provider/config/origin';
import type { CacheFile, CacheSettings } from '@jcache/provider/config/readers/cache-file';
import { CacheProperties } from '@jcache/provider/config/spring/cache-properties';
import { redisAddressProperty } from '@jcache/provider/config/spring/redis-properties';
import { describeClient, describeMember } from './hazelcast.js';
import type { CacheReport, ConfigReport, Setting } from './report.js';

const TABLE_ONLY = ['maxBytes', 'statistics', 'storeByValue'] as const;

function settingsOf({ options, origins, lowerTiers }: CacheSettings, hasPolicies: boolean): Setting[] {
  const limit = (name: string, option: 'timeToLive' | 'timeToIdle' | 'maxEntries'): Setting => ({
    name,
    value: Number.isFinite(options[option]) ? options[option] : null,
    origin: origins[option],
  });
  return [
    limit('timeToLiveMs', 'timeToLive'),
    limit('timeToIdleMs', 'timeToIdle'),
    limit('maxEntries', 'maxEntries'),
    { name: 'evictionPolicy', value: options.evictionPolicy, origin: origins.evictionPolicy, tableOnly: !hasPolicies },
    ...TABLE_ONLY.map((name) => ({ name, value: options[name], origin: origins[name], tableOnly: true })),
    {
      name: 'lowerTiers',
      value: lowerTiers.length > 0 ? lowerTiers.map(({ name }) => name) : undefined,
      origin: lowerTiers[0]?.origin,
    },
  ];
}

function cachesOf(file: CacheFile, names: string[], hasPolicies = false): CacheReport[] {
  return [...new Set([...file.names, ...names])].map((name) => {
    const settings = file.settingsFor(name);
    const probe = !file.declares(name) || undefined;
    return {
      name,
      kind: 'cache',
      probe,
      matched: settings?.matched,
      settings: settings && settingsOf(settings, hasPolicies),
    };
  });
}

/** With no type, the caches are those of the engine that these properties alone would choose. */
function describeSpring(spring: CacheProperties, names: string[]): ConfigReport {
  const type = spring.type ?? spring.specType() ?? (redisAddressProperty(spring) ? 'redis' : 'simple');
  const location = spring.configOf(type);
  const hasOwnSettings = ['redis', 'caffeine', 'guava', 'simple'].includes(type);
  return {
    settings: [
      { name: 'type', value: spring.type ?? null, origin: spring.node('spring.cache.type')?.origin },
      {
        name: 'cacheNames',
        value: spring.cacheNames,
        origin: spring.node('spring.cache.cache-names', 'spring.cache.cache-names[0]')?.origin,
      },
      { name: 'configLocation', value: location && maskPasswords(location.text), origin: location?.origin },
      {
        name: 'profiles',
        value: spring.environment.activeProfiles,
        origin: spring.node('spring.profiles.active')?.origin,
        tableOnly: true,
      },
    ],
    caches: hasOwnSettings ? cachesOf(spring.cachesOf(type), names) : [],
  };
}

function describeContent(loaded: LoadedConfig, names: string[], logger: Logger): ConfigReport {
  if (loaded.kind === 'spring')
    return describeSpring(new CacheProperties(loaded.environment, warningOnce(logger.warn)), names);
  if (loaded.kind === 'caches') {
    const { definitions, format } = loaded;
    const { defaultCache } = definitions;
    return {
      settings:
        format === 'infinispan'
          ? [{ name: 'defaultCache', value: defaultCache?.text ?? null, origin: defaultCache?.origin }]
          : [],
      caches: cachesOf(definitions, names, format === 'ehcache2'),
    };
  }
  // For the warnings about what the engine that this file would run on cannot honour.
  const inProcess = loaded.kind === 'member' && !joinsCluster(loaded.config);
  hazelcastDefinitions(loaded.config, { structure: 'map', inProcess, logger });
  return loaded.kind === 'member' ? describeMember(loaded.config, names) : describeClient(loaded.config, names);
}

/** A file's effective settings, and those of some further names. */
export function describeConfig(loaded: LoadedConfig, names: string[], logger: Logger): ConfigReport {
  const report = describeContent(loaded, [...new Set(names)], logger);
  const format = { name: 'format', value: loaded.format, origin: { file: loaded.location, element: '' } };
  return { ...report, settings: [format, ...report.settings] };
}
