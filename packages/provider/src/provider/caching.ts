import {
  CacheException,
  IllegalArgumentError,
  hasMethods,
  invalidOption,
  processWide,
  systemProperty,
  type Cache,
  type CachingProvider,
  type TypeToken,
} from '@jcache/cache-api';
import { CLIENT, MEMBER } from '../instance/starting.js';
import { HazelcastCachingProvider, HazelcastProvider } from './hazelcast-provider.js';
import { RedisProvider } from './redis-provider.js';

const { MEMBER_CACHING_PROVIDER, CLIENT_CACHING_PROVIDER } = HazelcastCachingProvider;

export const builtIn = processWide('providers', () => ({
  member: new HazelcastProvider(MEMBER) as CachingProvider,
  client: new HazelcastProvider(CLIENT) as CachingProvider,
  redis: new RedisProvider() as CachingProvider,
}));

const registered = processWide('registeredProviders', () => new Map<string, CachingProvider>());

/** The names that Java programs and Spring properties use for Hazelcast's providers, old ones included. */
const BUILT_IN_NAMES = new Map<string, () => CachingProvider>([
  [MEMBER_CACHING_PROVIDER, () => builtIn.member],
  [CLIENT_CACHING_PROVIDER, () => builtIn.client],
  ['redis', () => builtIn.redis],
  ['com.hazelcast.cache.HazelcastCachingProvider', chosenByEnvironment],
  ['com.hazelcast.cache.impl.HazelcastServerCachingProvider', () => builtIn.member],
  ['com.hazelcast.client.cache.impl.HazelcastClientCachingProvider', () => builtIn.client],
]);

function chosenByEnvironment(): CachingProvider {
  const type = systemProperty('hazelcast.jcache.provider.type') ?? 'client';
  if (/^(member|server)$/i.test(type)) return builtIn.member;
  if (/^client$/i.test(type)) return builtIn.client;
  throw new CacheException(
    `HAZELCAST_JCACHE_PROVIDER_TYPE is '${type}'. Valid values: 'client', 'member', and its old alias 'server'.`,
    { code: 'JCACHE_UNKNOWN_PROVIDER' },
  );
}

/** The names of the providers that the user registered. */
export function registeredProviderNames(): string[] {
  return [...registered.keys()];
}

function getCachingProvider(name?: string | null): CachingProvider {
  if (name == null && registered.size === 0) return chosenByEnvironment();
  const provider = name == null ? undefined : (registered.get(name) ?? BUILT_IN_NAMES.get(name)?.());
  if (provider !== undefined) return provider;
  const names = [MEMBER_CACHING_PROVIDER, CLIENT_CACHING_PROVIDER, 'redis', ...registered.keys()].join(', ');
  const problem = name == null ? 'Several caching providers are registered' : `There is no caching provider '${name}'`;
  throw new CacheException(`${problem}. Ask for one of these by name: ${names}.`, { code: 'JCACHE_UNKNOWN_PROVIDER' });
}

/** JSR-107's entry point. */
export interface CachingProviders {
  /**
   * The provider of that name. With none, the one that `HAZELCAST_JCACHE_PROVIDER_TYPE` chooses; as in Java, that
   * fails once another provider is registered.
   */
  getCachingProvider(name?: string | null): CachingProvider;
  /** The default provider, which stands for all the built-in ones, and those that were registered. */
  getCachingProviders(): CachingProvider[];
  /** A cache of the default provider's default manager. */
  getCache<K = unknown, V = unknown>(
    name: string,
    ...types: [] | [keyType: TypeToken, valueType: TypeToken]
  ): Promise<Cache<K, V> | undefined>;
  /** Makes a provider known under a name. Gives a function that takes it away again. */
  registerCachingProvider(name: string, provider: CachingProvider): () => void;
}

export const Caching: CachingProviders = {
  getCachingProvider,
  getCachingProviders: () => [chosenByEnvironment(), ...registered.values()],
  async getCache(name, ...types) {
    return (await getCachingProvider().getCacheManager()).getCache(name, ...types);
  },
  registerCachingProvider(name, provider) {
    if (typeof name !== 'string' || name === '') throw invalidOption("A provider's name", name, 'a string');
    if (!hasMethods(provider, 'getCacheManager')) throw invalidOption('A provider', provider, 'a CachingProvider');
    if (registered.has(name) || BUILT_IN_NAMES.has(name)) {
      throw new IllegalArgumentError(`A caching provider named '${name}' exists already. Choose another name.`, {
        code: 'JCACHE_PROVIDER_EXISTS',
      });
    }
    registered.set(name, provider);
    return () => void (registered.get(name) === provider && registered.delete(name));
  },
};
