// Opens a manager of its own on whichever engine was chosen.
import {
  ConfigurationException,
  UnsupportedOperationError,
  chain,
  checkCacheOptions,
  checkOptions,
  checkPositiveDuration,
  checkThat,
  CompleteConfiguration,
  invalidOption,
  maskPasswords,
  processLogger,
  systemClock,
  toMillis,
  type Awaitable,
  type Cache,
  type CacheManager,
  type CacheOptions,
  type CachingProvider,
  type Clock,
  type DurationInput,
  type Logger,
  type OptionCheck,
} from '@jcache/cache-api';
import { combineDefinitions } from '../config/combine-definitions.js';
import type { EngineChoice } from '../config/engine-choice.js';
import type { ClientConfig, Config } from '../config/model/index.js';
import type { RedisSettings } from '../config/redis-settings.js';
import { AS_SPRING_DOES } from '../instance/backend.js';
import { HazelcastInstance } from '../instance/hazelcast-instance.js';
import { CLIENT, DEFAULT_START, MEMBER, type InstanceKind, type StartOptions } from '../instance/starting.js';
import { createMemoryEngine } from '../stores/memory/memory-engine.js';
import { borrowed, instanceBacking, redisBacking, type Backing } from './backing.js';
import { BaseProvider, checkClock, checkLogger, checkText } from './base-provider.js';
import { Caching, builtIn } from './caching.js';
import { StoreCacheManager } from './store-cache-manager.js';

/** The settings of `createCacheManager`. All are optional. */
export interface CacheManagerOptions {
  /** A config location, `redis://…`, `rediss://…` or `hazelcast://host:port[,host:port]/cluster-name`. */
  url?: string | URL;
  /** Settings for every cache that does not state its own. */
  defaults?: CacheOptions;
  /** Caches by name. In process they store by reference, unless they say otherwise. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each cache has key and value types of its own
  caches?: Readonly<Record<string, CacheOptions<any, any>>>;
  /** Spring properties, and values for a config file's `${variables}`. */
  properties?: Readonly<Record<string, string | number | boolean>>;
  /** The active Spring profiles. */
  profiles?: readonly string[];
  /** The source of time for entries in this process. */
  clock?: Clock;
  logger?: Logger;
  /** The deadline of each request to a remote engine. Default: 1 s. */
  requestTimeout?: DurationInput;
  /** The deadline of connecting to one. Default: 4 s. */
  connectTimeout?: DurationInput;
  /** Keeps applications apart on one Redis. */
  namespace?: string;
  redis?: RedisSettings;
  /** Keeps the caches in this instance's maps. Closing the manager leaves it running. */
  hazelcastInstance?: HazelcastInstance;
}

export interface OpenOptions extends CacheManagerOptions {
  /** For the choice `generic`. */
  readonly adopted?: readonly Cache[];
  /** For the manager that nobody awaits or closes: it never waits for a cluster, and lets the process exit. */
  readonly unattended?: boolean;
}

const checkObject = checkThat(
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
  'an object',
);

const MANAGER_CHECKS: Record<keyof CacheManagerOptions, OptionCheck> = {
  url: checkThat((value) => (typeof value === 'string' && value !== '') || value instanceof URL, 'a string or a URL'),
  defaults: checkCacheOptions,
  caches: (value, name) => {
    checkObject(value, name);
    for (const [cache, options] of Object.entries(value as object)) checkCacheOptions(options, `Cache '${cache}'`);
  },
  properties: checkObject,
  profiles: (value, name) => {
    if (!Array.isArray(value)) throw invalidOption(name, value, 'an array of strings');
  },
  clock: checkClock,
  logger: checkLogger,
  requestTimeout: checkPositiveDuration,
  connectTimeout: checkPositiveDuration,
  namespace: checkText,
  redis: checkObject,
  hazelcastInstance: checkThat((value) => value instanceof HazelcastInstance, 'a HazelcastInstance'),
};

export const MANAGER_OPTIONS: readonly string[] = Object.keys(MANAGER_CHECKS);

export function checkManagerOptions(options: unknown, owner: string): asserts options is CacheManagerOptions {
  checkOptions(options, MANAGER_CHECKS, owner);
}

/** A started manager. With a provider that the user registered, it is that provider's own. */
export async function openManager(choice: EngineChoice, options: OpenOptions): Promise<CacheManager> {
  const provider = choice.kind === 'jcache' ? Caching.getCachingProvider(choice.provider) : undefined;
  if (provider !== undefined && !(provider instanceof BaseProvider)) return foreignManager(provider, choice, options);
  const manager = newManager(() => choice, options);
  await (await manager.started()).subscribeListeners();
  return manager;
}

/** A manager that chooses and starts its engine when it is first needed. */
export function newManager(choose: () => Awaitable<EngineChoice>, options: OpenOptions): StoreCacheManager {
  const { logger = processLogger, clock = systemClock, defaults, caches = {} } = options;
  const copy = (given: CacheOptions | undefined): CacheOptions => new CompleteConfiguration(given).toOptions();
  let provider = builtIn.member;
  return new StoreCacheManager({
    provider: () => provider,
    uri: maskPasswords(String(options.url ?? 'jcache')),
    properties: Object.freeze({ ...options.properties }),
    defaults: copy(defaults),
    caches: new Map(Object.entries(caches).map(([name, given]) => [name, copy(given)])),
    clock,
    logger,
    start: () =>
      chain(choose(), (choice) => {
        provider = providerOf(choice);
        return chain(backingOf(choice, options), (backing) => {
          const place = backing.disabled ? 'Caching is off' : `Caching in ${backing.engine.description}`;
          logger.info(`${place}: ${choice.reason}`);
          return { ...backing, definitions: combineDefinitions(backing.definitions, choice.definitions) };
        });
      }),
  });
}

function providerOf(choice: EngineChoice): CachingProvider {
  if (choice.kind === 'jcache') return Caching.getCachingProvider(choice.provider);
  return choice.kind === 'redis' || choice.kind === 'client' ? builtIn[choice.kind] : builtIn.member;
}

function backingOf(choice: EngineChoice, options: OpenOptions): Awaitable<Backing> {
  const scope = { ...AS_SPRING_DOES, ...(choice.structure && { structure: choice.structure }) };
  const start = startOptionsOf(choice, options);
  if (choice.kind !== 'redis') refuseRedisOptions(choice, options);
  switch (choice.kind) {
    case 'in-process':
      return { engine: createMemoryEngine() };
    case 'none':
      return { engine: createMemoryEngine(), disabled: true };
    case 'generic':
      return { engine: createMemoryEngine(), adopted: options.adopted ?? [] };
    case 'instance':
      return instanceBacking(borrowed(options.hazelcastInstance!), scope);
    case 'member':
      return ownInstanceBacking(MEMBER, choice.config, scope, start);
    case 'client':
      return ownInstanceBacking(CLIENT, choice.config, scope, {
        ...start,
        // Where the user named the cluster, it is down and not missing, and decorated methods must still answer.
        waitForCluster: start.waitForCluster && choice.config.network.addresses.length === 0,
      });
    case 'redis': {
      const settings = { ...choice.settings, ...options.redis };
      const namespace = options.namespace ?? choice.namespace;
      return redisBacking({ ...start, url: choice.url, namespace, settings });
    }
    case 'jcache':
      return providerBacking(choice, options, start);
  }
}

function startOptionsOf(choice: EngineChoice, options: OpenOptions): StartOptions {
  const fromConfig = choice.kind === 'redis' ? choice : undefined;
  return {
    requestTimeout: toMillis(
      options.requestTimeout ?? fromConfig?.requestTimeout ?? DEFAULT_START.requestTimeout,
      'requestTimeout',
    ),
    connectTimeout: toMillis(
      options.connectTimeout ?? fromConfig?.connectTimeout ?? DEFAULT_START.connectTimeout,
      'connectTimeout',
    ),
    holdsProcess: !options.unattended,
    waitForCluster: !options.unattended,
    logger: options.logger ?? processLogger,
  };
}

/** In process, where managers share nothing anyway, a namespace asks for what holds already. */
function refuseRedisOptions({ kind }: EngineChoice, { redis, namespace, logger = processLogger }: OpenOptions): void {
  if (redis !== undefined)
    throw new UnsupportedOperationError('The option `redis` needs a redis:// url, or no url at all.');
  if (namespace !== undefined && kind !== 'in-process' && kind !== 'none') {
    logger.warn(
      'The option `namespace` has no effect outside Redis. On Hazelcast, give each application its own cache names.',
    );
  }
}

function ownInstanceBacking<C extends Config | ClientConfig>(
  kind: InstanceKind<C>,
  config: C,
  scope: typeof AS_SPRING_DOES,
  start: StartOptions,
): Awaitable<Backing> {
  const { registry } = kind;
  const wanted = config.instanceName ?? kind.generateName(config);
  const name = registry.has(wanted) ? registry.uniqueName((number) => `${wanted}-${number}`) : wanted;
  return chain(
    registry.lease(name, () => kind.start(name, config, start)),
    (lease) => instanceBacking(lease, scope),
  );
}

function providerBacking(
  choice: EngineChoice & { kind: 'jcache' },
  options: OpenOptions,
  start: StartOptions,
): Awaitable<Backing> {
  const provider = Caching.getCachingProvider(choice.provider);
  if (!(provider instanceof BaseProvider)) {
    throw new ConfigurationException(
      `The provider '${choice.provider}' cannot start on first use. ` +
        'Call enableCaching({ cacheManager: await createCacheManager() }) at start-up.',
    );
  }
  return provider.backingFor(choice.uri ?? provider.getDefaultURI(), { ...options.properties }, start);
}

async function foreignManager(
  provider: CachingProvider,
  choice: EngineChoice,
  options: OpenOptions,
): Promise<CacheManager> {
  const { logger = processLogger, defaults, caches = {} } = options;
  const manager = await provider.getCacheManager(choice.kind === 'jcache' ? choice.uri : undefined, options.properties);
  for (const name of new Set([...(choice.definitions?.names ?? []), ...Object.keys(caches)])) {
    await manager.getOrCreateCache(name, { ...defaults, ...caches[name] });
  }
  logger.info(`Caching through a registered provider: ${choice.reason}`);
  return manager;
}
