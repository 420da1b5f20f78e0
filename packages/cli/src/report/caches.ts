import type { CacheFile, CacheSettings } from '@jcache/provider/config/readers/cache-file';
import type { CacheReport, Setting } from './report.js';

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

export function cachesOf(file: CacheFile, names: string[], hasPolicies = false): CacheReport[] {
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
