import { ConfigurationException, maskPasswords } from '@jcache/cache-api';
import { planEngine, type EnginePlan } from '@jcache/provider/config/engine-choice';
import { loadConfig, type LoadConfigOptions, type LoadedConfig } from '@jcache/provider/config/load';
import type { Warn } from '@jcache/provider/config/origin';
import { locate, nameOf, type Location } from '@jcache/provider/config/source/locate';
import type { CacheProperties, CacheType } from '@jcache/provider/config/spring/cache-properties';
import { redisAddressProperty } from '@jcache/provider/config/spring/redis-properties';
import { cachesOf } from './caches.js';
import type { CacheReport, ConfigReport } from './report.js';

const WITH_OWN_SETTINGS: readonly CacheType[] = ['redis', 'caffeine', 'guava', 'simple'];
const WITH_A_FILE: readonly CacheType[] = ['ehcache', 'hazelcast', 'infinispan', 'jcache'];

/** What a Spring file leads to: its engine, and that engine's config where it is a local file. */
interface SpringEngine extends EnginePlan {
  readonly followed?: Exclude<LoadedConfig, { kind: 'spring' }>;
}

export async function followSpring(
  { environment, location: file }: LoadedConfig & { kind: 'spring' },
  options: LoadConfigOptions,
  warn: Warn,
): Promise<SpringEngine> {
  const plan = planEngine(environment, options);
  const path = localConfigOf(plan, /^https?:/.test(file) ? new URL(file) : file, warn);
  const followed = path === undefined ? undefined : await loadConfig(path, options);
  if (followed?.kind === 'spring')
    throw new ConfigurationException(`${path} must be an engine's config, but holds Spring's properties.`);
  return { ...plan, followed };
}

function localConfigOf({ spring, source, defaultFile }: EnginePlan, from: Location, warn: Warn): string | undefined {
  const property = spring.configOf(source ?? 'jcache');
  const text = property?.text ?? defaultFile;
  if (text === undefined) return undefined;
  const skip = (problem: string): undefined =>
    void warn(property?.origin ?? { file: 'the environment', element: "Hazelcast's default config" }, problem);
  if (source === undefined) return skip('is left to the JCache provider, so its caches are not shown.');
  try {
    const location = locate(text, property && from);
    if (typeof location === 'string') return location;
    return skip(`names ${nameOf(location)}, which this command does not download. Give it as FILE to see its caches.`);
  } catch (error) {
    if (!(error instanceof ConfigurationException)) throw error;
    return skip(`cannot be followed, so a program would not start here. ${error.message}`);
  }
}

function ownCaches(spring: CacheProperties, type: CacheType | undefined, names: string[]): CacheReport[] {
  return type && WITH_OWN_SETTINGS.includes(type) ? cachesOf(spring.cachesOf(type), names) : [];
}

/** What the properties alone say. With no type, a spec stands, as the files that would overrule it may be elsewhere. */
export function describeProperties(spring: CacheProperties, names: string[]): ConfigReport {
  const type =
    spring.type ??
    spring.specType() ??
    WITH_A_FILE.find((each) => spring.configOf(each)) ??
    (redisAddressProperty(spring) ? 'redis' : 'simple');
  return { settings: settingsOf(spring, type), caches: ownCaches(spring, type, names) };
}

/** What a program would get. `followed` describes the engine's own config. */
export function describeEngine(
  { spring, type, reason, source }: EnginePlan,
  names: string[],
  followed: ConfigReport | undefined,
): ConfigReport {
  const [stated, ...others] = settingsOf(spring, source ?? type);
  const detected = { name: 'detectedType', value: spring.type ? undefined : `${type}, as ${reason}` };
  return {
    settings: [stated, detected, ...others, ...(followed?.settings ?? [])],
    caches: followed?.caches ?? ownCaches(spring, source, names),
    nearCaches: followed?.nearCaches,
  };
}

function settingsOf(spring: CacheProperties, type: CacheType): ConfigReport['settings'] {
  const { environment } = spring;
  const location = spring.configOf(type);
  return [
    { name: 'type', value: spring.type ?? null, origin: spring.node('spring.cache.type')?.origin },
    { name: 'cacheNames', value: spring.cacheNames, origin: environment.originOf('spring.cache.cache-names') },
    {
      name: 'profiles',
      value: environment.activeProfiles,
      origin: environment.originOf('spring.profiles.active'),
      tableOnly: true,
    },
    { name: 'configLocation', value: location && maskPasswords(location.text), origin: location?.origin },
  ];
}
