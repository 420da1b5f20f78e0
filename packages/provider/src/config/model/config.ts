import { faultAt } from '../origin.js';
import { flag, properties, text } from './fields.js';
import { NetworkConfig } from './network.js';
import { named, nested, originOf, part, type PartInput } from './part.js';
import { match, matchExactly, matchOrDefault } from './patterns.js';
import { SerializationConfig } from './serialization.js';
import {
  CacheConfig,
  FlakeIdGeneratorConfig,
  MapConfig,
  MultiMapConfig,
  QueueConfig,
  TopicConfig,
} from './structures.js';

type Named = { name: string };
type InputOf<Type extends { fields: unknown }> = PartInput<Type['fields']>;
type NamedClass<T> = new (input?: never) => T;

export function add<T extends Named>(parts: Record<string, T>, type: NamedClass<T>, input: object): T {
  const added = input instanceof type ? input : new type(input as never);
  return (parts[added.name] = added);
}

/** A copy, under this name, of what applies to it. */
function effective<T extends Named>(applied: T | undefined, type: NamedClass<T>, name: string): T {
  return Object.assign(new type(applied as never), { name });
}

/** The part of this exact name, first declared as a copy of what applied to it, so that changes to it count. */
function declared<T extends Named>(parts: Record<string, T>, name: string, find: () => T): T {
  return matchExactly(parts, name) ?? (parts[name] = find());
}

/**
 * A member's settings. `getMapConfig` and its like declare the name, so that what they return can be adjusted;
 * `findMapConfig` and its like give a copy of what applies to the name.
 */
export class Config extends part('Config', {
  instanceName: text(),
  clusterName: text('dev'),
  liteMember: flag(false),
  properties,
  memberAttributes: properties,
  network: nested(NetworkConfig),
  serialization: nested(SerializationConfig),
  maps: named(MapConfig),
  caches: named(CacheConfig),
  queues: named(QueueConfig),
  topics: named(TopicConfig),
  multiMaps: named(MultiMapConfig),
  flakeIdGenerators: named(FlakeIdGeneratorConfig),
}) {
  /** Copies a plain object or another config. A string is the instance's name. */
  constructor(input?: ConfigInput | string) {
    super(typeof input === 'string' ? { instanceName: input } : input);
  }

  getProperty(name: string): string | undefined {
    return this.properties[name];
  }

  setProperty(name: string, value: string | number | boolean): this {
    return this.setProperties({ ...this.properties, [name]: value });
  }

  addMapConfig(map: InputOf<typeof MapConfig>): this {
    add(this.maps, MapConfig, map);
    return this;
  }

  getMapConfigs(): Record<string, MapConfig> {
    return this.maps;
  }

  getMapConfig(name: string): MapConfig {
    return declared(this.maps, name, () => this.findMapConfig(name));
  }

  findMapConfig(name: string): MapConfig {
    return effective(matchOrDefault(this.maps, name), MapConfig, name);
  }

  addCacheConfig(cache: InputOf<typeof CacheConfig>): this {
    add(this.caches, CacheConfig, cache);
    return this;
  }

  getCacheConfigs(): Record<string, CacheConfig> {
    return this.caches;
  }

  getCacheConfig(name: string): CacheConfig {
    return declared(this.caches, name, () => this.findCacheConfig(name));
  }

  /** Unlike a map, a cache takes nothing from the name `default`. */
  findCacheConfig(name: string): CacheConfig {
    return effective(match(this.caches, name), CacheConfig, name);
  }

  addQueueConfig(queue: InputOf<typeof QueueConfig>): this {
    add(this.queues, QueueConfig, queue);
    return this;
  }

  getQueueConfig(name: string): QueueConfig {
    return declared(this.queues, name, () => this.findQueueConfig(name));
  }

  findQueueConfig(name: string): QueueConfig {
    return effective(matchOrDefault(this.queues, name), QueueConfig, name);
  }

  addTopicConfig(topic: InputOf<typeof TopicConfig>): this {
    add(this.topics, TopicConfig, topic);
    return this;
  }

  getTopicConfig(name: string): TopicConfig {
    return declared(this.topics, name, () => this.findTopicConfig(name));
  }

  findTopicConfig(name: string): TopicConfig {
    return effective(matchOrDefault(this.topics, name), TopicConfig, name);
  }

  addMultiMapConfig(multiMap: InputOf<typeof MultiMapConfig>): this {
    add(this.multiMaps, MultiMapConfig, multiMap);
    return this;
  }

  getMultiMapConfig(name: string): MultiMapConfig {
    return declared(this.multiMaps, name, () => this.findMultiMapConfig(name));
  }

  findMultiMapConfig(name: string): MultiMapConfig {
    return effective(matchOrDefault(this.multiMaps, name), MultiMapConfig, name);
  }

  addFlakeIdGeneratorConfig(generator: InputOf<typeof FlakeIdGeneratorConfig>): this {
    add(this.flakeIdGenerators, FlakeIdGeneratorConfig, generator);
    return this;
  }

  getFlakeIdGeneratorConfig(name: string): FlakeIdGeneratorConfig {
    return declared(this.flakeIdGenerators, name, () => this.findFlakeIdGeneratorConfig(name));
  }

  findFlakeIdGeneratorConfig(name: string): FlakeIdGeneratorConfig {
    return effective(matchOrDefault(this.flakeIdGenerators, name), FlakeIdGeneratorConfig, name);
  }
}

/** A `Config`, or its fields as a plain object. */
export type ConfigInput = PartInput<typeof Config.fields>;

/** A checked deep copy. */
export function toConfig(input?: ConfigInput): Config {
  const config = new Config(input);
  for (const map of Object.values(config.maps)) {
    // A bare EvictionConfig counts entries under the name that Hazelcast accepts only for caches.
    if (map.eviction.maxSizePolicy === 'ENTRY_COUNT') map.eviction.maxSizePolicy = 'PER_NODE';
    checkPercentage(map);
  }
  for (const cache of Object.values(config.caches)) {
    checkPercentage(cache);
    checkExpiry(cache);
  }
  return config;
}

export const IN_CODE = 'the config';

function checkPercentage({ name, eviction }: MapConfig | CacheConfig): void {
  if (!eviction.maxSizePolicy.endsWith('PERCENTAGE') || eviction.evictionPolicy === 'NONE') return;
  if (eviction.size <= 100) return;
  const origin = originOf(eviction, 'size') ??
    originOf(eviction) ?? { file: IN_CODE, element: `eviction of '${name}'` };
  throw faultAt(origin, `must give a size from 0 to 100 for ${eviction.maxSizePolicy}, but gives ${eviction.size}.`);
}

function checkExpiry({ name, expiryPolicyFactory: expiry }: CacheConfig): void {
  if (!expiry || expiry.className !== undefined || expiry.expiryPolicyType === 'ETERNAL') return;
  if (expiry.expiryPolicyType && expiry.timeUnit && expiry.durationAmount !== undefined) return;
  throw faultAt(
    originOf(expiry) ?? { file: IN_CODE, element: `expiryPolicyFactory of '${name}'` },
    'needs a class name, or an expiry policy type with a duration amount and a time unit.',
  );
}
