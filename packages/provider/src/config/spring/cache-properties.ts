import { didYouMean, toMillis } from '@jcache/cache-api';
import { ConfigNode, FLAG, relaxed } from '../document/node.js';
import { oneOf } from '../model/fields.js';
import type { Warn } from '../origin.js';
import { COUNT, CacheFile, CacheSettings, quantity } from '../readers/cache-file.js';
import { SUFFIX_MS } from '../values.js';
import type { SpringEnvironment } from './environment.js';

const TYPE = oneOf([
  'generic',
  'jcache',
  'ehcache',
  'hazelcast',
  'infinispan',
  'redis',
  'caffeine',
  'guava',
  'simple',
  'none',
]);
export type CacheType = NonNullable<ReturnType<typeof TYPE.accept>>;

/** The properties that name the config file of a type. */
const CONFIG_PROPERTIES: Partial<Record<CacheType, string[]>> = {
  jcache: ['spring.cache.jcache.config'],
  ehcache: ['spring.cache.ehcache.config'],
  hazelcast: ['spring.hazelcast.config', 'spring.cache.hazelcast.config'],
  infinispan: ['spring.cache.infinispan.config'],
};
const KNOWN = [
  ...['type', 'cache-names', 'jcache.provider', 'caffeine.spec', 'guava.spec'].map((name) => `spring.cache.${name}`),
  ...['time-to-live', 'key-prefix', 'use-key-prefix', 'cache-null-values', 'enable-statistics'].map(
    (name) => `spring.cache.redis.${name}`,
  ),
  ...Object.values(CONFIG_PROPERTIES).flat(),
];
export const CACHE_PROPERTIES = KNOWN.filter((name) => name.startsWith('spring.cache.'));
const SPEC_KEYS = [
  ...['maximumSize', 'expireAfterWrite', 'expireAfterAccess', 'recordStats', 'initialCapacity', 'concurrencyLevel'],
  ...['maximumWeight', 'refreshAfterWrite', 'refreshInterval', 'weakKeys', 'weakValues', 'softValues'],
];
const SPEC_TIME = quantity('a time with the unit d, h, m or s, such as 10m', SUFFIX_MS);
const TIME = quantity('milliseconds, or a time such as 10s, 5m or PT10M', { '': 1, ns: 1e-6, us: 1e-3, ...SUFFIX_MS });

/** A time in Spring's short form or in ISO 8601. */
export function millisOf(node: ConfigNode, type = TIME): number {
  if (!/^P/i.test(node.text)) return node.as(type);
  try {
    return toMillis(node.text, node.name);
  } catch {
    throw node.invalid(type.scalar.valid);
  }
}

/** `spring.cache.*` of an application. An empty value counts as not set. */
export class CacheProperties {
  readonly type: CacheType | undefined;
  readonly cacheNames: string[];

  constructor(
    readonly environment: SpringEnvironment,
    private readonly warn: Warn,
  ) {
    this.type = this.node('spring.cache.type')?.as(TYPE);
    this.cacheNames = environment.getList('spring.cache.cache-names') ?? [];
    for (const { name, origin } of environment.entries()) {
      const plain = relaxed(name).replace(/\[\d+\]$/, '');
      if (!plain.startsWith('spring.cache.') || KNOWN.some((known) => relaxed(known) === plain)) continue;
      warn(origin, `is not supported and has no effect.${suggestionFor(name)}`);
    }
  }

  node(...names: string[]): ConfigNode | undefined {
    const node = this.environment.node(...names);
    return node?.text ? node : undefined;
  }

  /** The property that names the config file of a type. */
  configOf(type: CacheType): ConfigNode | undefined {
    return this.node(...(CONFIG_PROPERTIES[type] ?? []));
  }

  /** The type whose spec string is given. */
  specType(): 'caffeine' | 'guava' | undefined {
    return (['caffeine', 'guava'] as const).find((type) => this.node(`spring.cache.${type}.spec`));
  }

  /** What these properties say about the caches of a type. A type that has a file of its own takes just the names. */
  cachesOf(type: CacheType): CacheFile {
    const file = new CacheFile();
    const settings = this.settingsOf(type);
    file.keepsReferences = ['caffeine', 'guava', 'simple'].includes(type);
    for (const name of this.cacheNames) file.declare(name, settings ?? new CacheSettings());
    file.fallback = () => settings;
    file.allowsOthers = this.cacheNames.length === 0 || !file.keepsReferences;
    return file;
  }

  private settingsOf(type: CacheType): CacheSettings | undefined {
    if (type === 'redis') return this.redisSettings();
    return type === 'caffeine' || type === 'guava' ? this.specSettings(type) : undefined;
  }

  private redisSettings(): CacheSettings {
    const node = (name: string): ConfigNode | undefined => this.node(`spring.cache.redis.${name}`);
    const fixed = {
      'cache-null-values': "has no effect: use unless: '#result == null' on the methods.",
      'use-key-prefix': "has no effect: a cache's keys always start with its name.",
    };
    for (const [name, problem] of Object.entries(fixed))
      if (node(name)?.as(FLAG) === false) this.warn(node(name)!.origin, problem);
    // Spring takes zero and less to mean that entries never expire.
    return new CacheSettings()
      .read('timeToLive', node('time-to-live'), (time) =>
        time.text.startsWith('-') ? undefined : millisOf(time) || undefined,
      )
      .read('statistics', node('enable-statistics'), (flag) => flag.as(FLAG));
  }

  private specSettings(type: 'caffeine' | 'guava'): CacheSettings {
    const settings = new CacheSettings().set('maxEntries', Infinity);
    if (type === 'guava') settings.set('evictionPolicy', 'LRU');
    const spec = this.node(`spring.cache.${type}.spec`);
    if (!spec) return settings;
    const options = new Map<string, ConfigNode>();
    for (const option of spec.text.split(',').filter((text) => text.trim() !== '')) {
      const [given, ...value] = option.split('=').map((text) => text.trim());
      const key = SPEC_KEYS.find((known) => relaxed(known) === relaxed(given));
      if (!key)
        throw spec.fault(
          `has the unknown key '${given}'.${didYouMean(given, SPEC_KEYS)} Valid: ${SPEC_KEYS.join(', ')}.`,
        );
      if (options.has(key)) throw spec.fault(`gives ${key} twice. Keep one of them.`);
      options.set(
        key,
        new ConfigNode('key', key, { ...spec.origin, element: `${key} of ${spec.origin.element}` }, value.join('=')),
      );
    }
    const size = options.get('maximumSize');
    settings
      .read('maxEntries', size, (node) => node.as(COUNT) || 1)
      .read('timeToLive', options.get('expireAfterWrite'), (node) => millisOf(node, SPEC_TIME))
      .read('timeToIdle', options.get('expireAfterAccess'), (node) => millisOf(node, SPEC_TIME))
      .read('statistics', options.get('recordStats'), () => true);
    // A size of 0 is the spec's way to switch caching off.
    if (size?.as(COUNT) === 0) settings.set('timeToLive', 0, size);
    for (const key of SPEC_KEYS.slice(SPEC_KEYS.indexOf('maximumWeight'))) {
      if (options.has(key)) this.warn(options.get(key)!.origin, 'is not supported and has no effect.');
    }
    return settings;
  }
}

function suggestionFor(name: string): string {
  const prefix = 'spring.cache.'.length;
  return didYouMean(
    name.slice(prefix),
    KNOWN.map((known) => known.slice(prefix)),
  );
}
