// Opens the engine of a context so that it shares neither its manager nor its instance with another context.
import { randomUUID } from 'node:crypto';
import { ConfigurationException, processWide, type CacheManager, type CachingProvider } from '@jcache/cache-api';
import { Caching, HazelcastCachingProvider } from '@jcache/provider';
import {
  chooseHazelcast,
  type EngineChoice,
  type EngineHints,
  type SpringEnvironment,
} from '@jcache/provider/config/engine-choice';
import { isConfigLocation } from '@jcache/provider/config/load';
import { BaseProvider } from '@jcache/provider/provider/base-provider';
import { builtIn } from '@jcache/provider/provider/caching';
import { choose } from '@jcache/provider/provider/create-cache-manager';
import { openManager, type OpenOptions } from '@jcache/provider/provider/open-manager';

const { HAZELCAST_INSTANCE_NAME, HAZELCAST_CONFIG_LOCATION } = HazelcastCachingProvider;

type ByProvider = EngineChoice & { kind: 'jcache' };

/** The managers that contexts have from registered providers, by URI. None yet while one is opening. */
const taken = processWide('contextManagers', () => new WeakMap<CachingProvider, Map<string, CacheManager | null>>());

export async function openOwnManager(
  environment: SpringEnvironment,
  hints: EngineHints,
  options: OpenOptions,
): Promise<CacheManager> {
  const choice = await choose({ ...options, hazelcastInstance: undefined }, { environment, hints });
  if (choice.kind === 'generic' && !hints.hasCacheBeans) {
    throw new ConfigurationException(
      'spring.cache.type is generic, but the context has no Cache beans. Declare one, or choose another type.',
    );
  }
  if (choice.kind !== 'jcache') return openManager(choice, options);
  const provider = Caching.getCachingProvider(choice.provider);
  if (!(provider instanceof BaseProvider)) return openRegistered(provider, choice, options);
  const kind = (['member', 'client'] as const).find((each) => builtIn[each] === provider);
  if (kind === undefined) return openManager(choice, options);

  // Left to itself, the provider would start an instance beside the one that the context describes.
  const hasBean = hints.hasHazelcastInstance || hints.hazelcastConfig !== undefined;
  const described =
    hasBean || choice.uri === undefined ? await chooseHazelcast(environment, { ...options, hints }) : undefined;
  if (described !== undefined && (hasBean || described.kind === kind)) {
    return openManager({ ...described, reason: choice.reason, structure: 'cache' }, options);
  }
  const properties = {
    [HAZELCAST_INSTANCE_NAME]: `_hzinstance_jcache_${randomUUID()}`,
    ...(choice.uri !== undefined && isConfigLocation(choice.uri) && { [HAZELCAST_CONFIG_LOCATION]: choice.uri }),
    ...options.properties,
  };
  return openManager(choice, { ...options, properties });
}

/** JSR-107 gives one manager for each URI, so a second context asks for the URI with a fragment. */
async function openRegistered(
  provider: CachingProvider,
  choice: ByProvider,
  options: OpenOptions,
): Promise<CacheManager> {
  if (!taken.has(provider)) taken.set(provider, new Map());
  const managers = taken.get(provider)!;
  const wanted = choice.uri ?? provider.getDefaultURI();
  let uri = wanted;
  for (let number = 2; managers.has(uri) && !managers.get(uri)?.isClosed(); number++) uri = `${wanted}#${number}`;
  managers.set(uri, null);
  try {
    const manager = await openManager({ ...choice, uri }, options);
    managers.set(uri, manager);
    return manager;
  } catch (error) {
    managers.delete(uri);
    throw error;
  }
}
