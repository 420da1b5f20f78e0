import {
  ConfigurationException,
  chain,
  maskPasswords,
  processLogger,
  systemProperty,
  type Awaitable,
} from '@jcache/cache-api';
import type { CacheDefinitions } from './cache-definitions.js';
import { combineDefinitions } from './combine-definitions.js';
import { clientConfigOfUrl } from './hazelcast-url.js';
import { loadConfig, type LoadedConfig } from './load.js';
import { toClientConfig, type ClientConfig } from './model/client-config.js';
import { toConfig, type Config } from './model/config.js';
import { warningOnce, type Warn } from './origin.js';
import {
  findDefaultConfig,
  findOnClasspath,
  isConfigLocation,
  locate,
  locateFrom,
  type Location,
} from './source/locate.js';
import { CacheProperties, type CacheType } from './spring/cache-properties.js';
import { SpringEnvironment } from './spring/environment.js';
import { loadSpringEnvironment, type SpringEnvironmentOptions } from './spring/load-environment.js';
import { objectSource } from './spring/property-source.js';
import { redisAddressProperty, redisConnection, type RedisConnection } from './spring/redis-properties.js';
import { warnOfUnused } from './spring/unused-settings.js';

export { SpringEnvironment, loadSpringEnvironment };

/** What a DI context has, for detection. */
export interface EngineHints {
  hasCacheBeans?: boolean;
  hasHazelcastInstance?: boolean;
  hazelcastConfig?: Config | ClientConfig;
  /** The name of a provider that the application registered. */
  provider?: string;
}

export interface ChooseEngineOptions extends SpringEnvironmentOptions {
  url?: string | URL;
  /** Properties that are loaded already, in place of `profiles` and `properties`. */
  environment?: SpringEnvironment;
  hints?: EngineHints;
}

type Engine =
  | { kind: 'in-process' }
  | { kind: 'none' }
  | { kind: 'generic' }
  | { kind: 'instance' }
  | { kind: 'member'; config: Config }
  | { kind: 'client'; config: ClientConfig }
  | { kind: 'jcache'; provider?: string; uri?: string }
  | ({ kind: 'redis'; namespace?: string } & RedisConnection);

export type EngineChoice = Engine & {
  /** Why, for the log. It holds no password. */
  reason: string;
  /** What a file or Spring's properties say about caches. What a Hazelcast config says is not in here. */
  definitions?: CacheDefinitions;
  /** `'cache'` where Hazelcast was chosen as a JCache provider, which keeps ICaches rather than IMaps. */
  structure?: 'cache';
};

/** Where the choice of an engine leads, before anything is read. */
export interface EnginePlan {
  readonly spring: CacheProperties;
  readonly type: CacheType;
  readonly reason: string;
  /** The type whose settings or file apply, which under `jcache` may be another. None where a provider decides. */
  readonly source: CacheType | undefined;
  /** The file of that type which applies when no property names one. */
  readonly defaultFile: string | undefined;
}

/** Java's providers that keep caches in the process, as the in-process engine does. */
const LOCAL_PROVIDERS =
  /^(org\.ehcache|org\.infinispan\.jcache\.embedded|org\.jsr107\.ri|com\.github\.benmanes\.caffeine)\./;
const REDIS_URL = /^rediss?:\/\//i;
const HAZELCAST_URL = /^hazelcast:\/\//i;
const URLS: Partial<Record<CacheType, RegExp>> = { redis: REDIS_URL, hazelcast: HAZELCAST_URL };
const NAMES = 'spring.cache.cache-names';
const PROVIDER_TYPE = 'hazelcast.jcache.provider.type';

/** Decides which engine a manager runs on, and reads its config. It starts nothing, and waits only for http(s). */
export function chooseEngine(options: ChooseEngineOptions = {}): Awaitable<EngineChoice> {
  if (options.url !== undefined) {
    const environment =
      options.environment ??
      new SpringEnvironment([objectSource(options.properties ?? {}, 'the given properties')], []);
    const warn = warningOnce((message) => (options.logger ?? processLogger).warn(message));
    return chooseByUrl(String(options.url).trim(), 'the url', options, { environment, uses: () => false, warn });
  }
  const chooser = new Chooser(options.environment ?? loadSpringEnvironment(options), options);
  return chooser.choose(process.env.JCACHE_URL?.trim() || undefined);
}

/** The Hazelcast instance that a config bean or a file describes, whichever engine the caches run on. */
export function chooseHazelcast(
  environment: SpringEnvironment,
  options: ChooseEngineOptions,
): Awaitable<EngineChoice> | undefined {
  // What there is to say of Spring's properties is said when the engine is chosen.
  return new Chooser(environment, options, undefined, () => {}).hazelcast();
}

/** Warns as `chooseEngine` does for a Spring file, but reads no other file. */
export function planEngine(environment: SpringEnvironment, options: SpringEnvironmentOptions): EnginePlan {
  return new Chooser(environment, options).plan();
}

/** The properties that a URL takes the choice away from, and those of them which still count. */
interface Overruled {
  readonly environment: SpringEnvironment;
  readonly uses: (name: string) => boolean;
  readonly warn: Warn;
}

function chooseByUrl(
  url: string,
  source: string,
  options: ChooseEngineOptions,
  { environment, uses, warn }: Overruled,
): Awaitable<EngineChoice> {
  const reason = `${source} is ${maskPasswords(url).replace(/\?.*/, '')}`;
  const warnOfLost = (named?: SpringEnvironment): void => {
    const isShared = (name: string): boolean => named?.originOf(name)?.file === environment.originOf(name)?.file;
    warnOfUnused(environment, (name) => uses(name) || isShared(name), `${source} chooses the engine`, warn);
  };
  if (REDIS_URL.test(url) || HAZELCAST_URL.test(url)) {
    warnOfLost();
    return REDIS_URL.test(url)
      ? { kind: 'redis', url, settings: {}, reason }
      : { kind: 'client', config: clientConfigOfUrl(url), reason };
  }
  if (url === '' || (url.includes('://') && !isConfigLocation(url))) {
    throw new ConfigurationException(
      `${source} must be a path, or start with redis://, rediss://, hazelcast://, classpath:, file:, http: or ` +
        `https:, but is '${maskPasswords(url)}'.`,
      { code: 'JCACHE_BAD_URL' },
    );
  }
  return chain(loadConfig(url, options), (loaded) => {
    warnOfLost(loaded.kind === 'spring' ? loaded.environment : undefined);
    if (loaded.kind !== 'spring') return { ...engineOf(loaded), reason };
    const choice = new Chooser(loaded.environment, options, loaded.location).choose(undefined);
    return chain(choice, (chosen) => ({ ...chosen, reason: `${reason}, and ${chosen.reason}` }));
  });
}

function engineOf(loaded: LoadedConfig): Engine & Pick<EngineChoice, 'definitions'> {
  if (loaded.kind === 'member') return { kind: 'member', config: loaded.config };
  if (loaded.kind === 'client') return { kind: 'client', config: loaded.config };
  if (loaded.kind === 'caches') return { kind: 'in-process', definitions: loaded.definitions };
  throw new ConfigurationException(`${loaded.location} must be an engine's config, but holds Spring's properties.`);
}

/** Spring Boot's cache auto-configuration, as a choice. */
class Chooser {
  private readonly spring: CacheProperties;
  private readonly hints: EngineHints;
  private readonly warn: Warn;

  constructor(
    environment: SpringEnvironment,
    private readonly options: ChooseEngineOptions,
    private readonly file?: string,
    log = (message: string): void => (options.logger ?? processLogger).warn(message),
  ) {
    this.warn = warningOnce(log);
    this.spring = new CacheProperties(environment, this.warn);
    this.hints = options.hints ?? {};
  }

  choose(url: string | undefined): Awaitable<EngineChoice> {
    const { type: stated, environment } = this.spring;
    // The type names the engine; a URL for that engine still says where it is.
    if (url !== undefined && (stated === undefined || URLS[stated]?.test(url))) {
      const isRedis = REDIS_URL.test(url);
      const uses = (name: string): boolean =>
        name === 'spring.cache.type' || name === NAMES || (isRedis && name.startsWith('spring.cache.redis.'));
      return chain(chooseByUrl(url, 'JCACHE_URL', this.options, { environment, uses, warn: this.warn }), (choice) =>
        isRedis ? { ...choice, ...this.redisCaches() } : this.withNames(choice),
      );
    }
    if (url !== undefined) {
      this.warn(
        environment.originOf('spring.cache.type')!,
        `is ${stated}, so JCACHE_URL has no effect. Remove one of them.`,
      );
    }
    const { type, reason } = this.plan();
    if (!this.usesDefaultProvider()) return this.ofType(type, reason);
    const uri = this.spring.configOf('jcache')?.text;
    return this.withNames({ kind: 'jcache', ...(uri && { uri }), reason });
  }

  /** Settles the type, and warns of the properties that it does not use. */
  plan(): EnginePlan {
    const { spring } = this;
    const byProvider = this.usesDefaultProvider();
    const [type, reason]: [CacheType, string] = spring.type
      ? [spring.type, `spring.cache.type is ${spring.type}`]
      : byProvider
        ? ['jcache', 'HAZELCAST_JCACHE_PROVIDER_TYPE is set']
        : this.detect();
    const source = type !== 'jcache' ? type : byProvider ? undefined : this.behindJCache();
    warnOfUnused(spring.environment, (name) => this.uses(name, type, source), reason, this.warn);
    return { spring, type, reason, source, defaultFile: source && this.defaultFileOf(source) };
  }

  private usesDefaultProvider(): boolean {
    return this.spring.type === undefined && Boolean(systemProperty(PROVIDER_TYPE));
  }

  private hasHazelcastBean(): boolean {
    return Boolean(this.hints.hasHazelcastInstance || this.hints.hazelcastConfig);
  }

  private uses(name: string, type: CacheType, source: CacheType | undefined): boolean {
    switch (name) {
      case 'spring.cache.type':
        return true;
      case NAMES:
        return type !== 'none' && type !== 'generic';
      case 'spring.cache.jcache.provider':
        return type === 'jcache' && !this.usesDefaultProvider();
      case 'spring.cache.hazelcast.config': {
        // A context hands its Hazelcast config to the provider.
        const applies = source === 'hazelcast' || (source === undefined && this.options.hints !== undefined);
        const isFirst = (): boolean =>
          this.spring.configOf('hazelcast')?.origin.element === this.spring.environment.originOf(name)?.element;
        return applies && !this.hasHazelcastBean() && isFirst();
      }
      default:
        return name.startsWith(`spring.cache.${source ?? type}.`);
    }
  }

  hazelcast(): Awaitable<EngineChoice> | undefined {
    const hasConfig = this.hasHazelcastBean() || this.locationOf('hazelcast');
    return hasConfig ? this.ofType('hazelcast', 'there is a Hazelcast config') : undefined;
  }

  private detect(): [CacheType, string] {
    const { spring, hints } = this;
    if (hints.hasCacheBeans) return ['generic', 'the context has Cache beans'];
    const byFile = (type: CacheType): [CacheType, string] | undefined => {
      const property = spring.configOf(type);
      const found = property ? undefined : this.defaultFileOf(type);
      return property
        ? [type, `${property.name} is set`]
        : found
          ? [type, `${maskPasswords(found)} was found`]
          : undefined;
    };
    const jcache = spring.node('spring.cache.jcache.provider', 'spring.cache.jcache.config');
    // With JCache's config set, a file that is merely there is that very file, or is meant for something else.
    const ehcache = spring.configOf('jcache') && !spring.configOf('ehcache') ? undefined : byFile('ehcache');
    if (ehcache) return ehcache;
    if (this.hasHazelcastBean()) return ['hazelcast', 'the context has a Hazelcast bean'];
    const file = byFile('hazelcast') ?? byFile('infinispan');
    if (file) return file;
    if (jcache) return ['jcache', `${jcache.name} is set`];
    if (hints.provider !== undefined) return ['jcache', `the provider '${hints.provider}' is registered`];
    const redis = redisAddressProperty(spring);
    if (redis) return ['redis', `${redis} is set`];
    const spec = spring.specType();
    return spec ? [spec, `spring.cache.${spec}.spec is set`] : ['simple', 'nothing else is configured'];
  }

  private ofType(type: CacheType, reason: string): Awaitable<EngineChoice> {
    switch (type) {
      case 'none':
      case 'generic':
        return { kind: type, reason };
      case 'redis':
        return { kind: 'redis', ...redisConnection(this.spring, this.warn), ...this.redisCaches(), reason };
      case 'caffeine':
      case 'guava':
      case 'simple':
        return { kind: 'in-process', definitions: this.spring.cachesOf(type), reason };
      case 'jcache':
        return chain(this.jcache(reason), (choice) => this.withNames(choice));
      default:
        return chain(this.configured(type, reason), (choice) => this.withNames(choice));
    }
  }

  /** The engine of a type that has a config of its own. With none, it runs in process on the defaults. */
  private configured(type: CacheType, reason: string): Awaitable<EngineChoice> {
    const { hasHazelcastInstance, hazelcastConfig: config } = this.hints;
    if (type === 'hazelcast' && hasHazelcastInstance) return { kind: 'instance', reason };
    if (type === 'hazelcast' && config) {
      return 'maps' in config
        ? { kind: 'member', config: toConfig(config), reason }
        : { kind: 'client', config: toClientConfig(config), reason };
    }
    const location = this.locationOf(type);
    if (location !== undefined) return this.ofFile(location, reason);
    return type === 'hazelcast' ? { kind: 'member', config: toConfig(), reason } : { kind: 'in-process', reason };
  }

  private jcache(reason: string): Awaitable<EngineChoice> {
    const source = this.behindJCache();
    if (source === undefined) {
      const [provider, uri] = [this.providerName(), this.spring.configOf('jcache')?.text];
      return { kind: 'jcache', ...(provider && { provider }), ...(uri && { uri }), reason };
    }
    if (['caffeine', 'guava', 'simple'].includes(source)) return this.ofType(source, reason);
    return chain(this.configured(source, reason), (choice): EngineChoice =>
      choice.kind === 'in-process' ? choice : { ...choice, structure: 'cache' },
    );
  }

  private providerName(): string | undefined {
    return this.spring.node('spring.cache.jcache.provider')?.text ?? this.hints.provider;
  }

  /** The type whose config serves the type `jcache`. None where that is left to the provider. */
  private behindJCache(): CacheType | undefined {
    const provider = this.providerName();
    const isLocal = LOCAL_PROVIDERS.test(provider ?? '');
    if (provider !== undefined && !isLocal && !provider.startsWith('com.hazelcast.')) return undefined;
    if (this.spring.configOf('jcache') && (isLocal || !this.hasHazelcastBean())) return 'jcache';
    if (isLocal) {
      const own = (['ehcache', 'infinispan'] as const).find((type) => provider!.includes(type));
      return own ?? this.spring.specType() ?? 'simple';
    }
    if (this.hasHazelcastBean() || this.spring.configOf('hazelcast') || this.defaultFileOf('hazelcast'))
      return 'hazelcast';
    return provider === undefined && this.defaultFileOf('ehcache') ? 'ehcache' : undefined;
  }

  private ofFile(location: Location, reason: string): Awaitable<EngineChoice> {
    return chain(loadConfig(location, this.options), (loaded) => ({ ...engineOf(loaded), reason }));
  }

  private locationOf(type: CacheType): Location | undefined {
    const property = this.spring.configOf(type);
    if (property) return locateFrom(property, this.file?.startsWith('http') ? new URL(this.file) : this.file);
    const found = this.defaultFileOf(type);
    return found === undefined ? undefined : locate(found);
  }

  /** As in Spring Boot, a client's config wins over a member's, unless the environment names only the member's. */
  private defaultFileOf(type: CacheType): string | undefined {
    if (type === 'ehcache' || type === 'infinispan') return findOnClasspath(`${type}.xml`);
    if (type !== 'hazelcast') return undefined;
    const named = systemProperty('hazelcast.client.config') ?? systemProperty('hazelcast.config');
    return named ?? findDefaultConfig('client') ?? findDefaultConfig('member');
  }

  private redisCaches(): { definitions: CacheDefinitions; namespace?: string } {
    const namespace = this.spring.node('spring.cache.redis.key-prefix')?.text;
    return { definitions: this.spring.cachesOf('redis'), ...(namespace && { namespace }) };
  }

  /** Adds the caches that `spring.cache.cache-names` asks for at the start. */
  private withNames(choice: EngineChoice): EngineChoice {
    if (this.spring.cacheNames.length === 0) return choice;
    return { ...choice, definitions: combineDefinitions(choice.definitions, this.spring.cachesOf('jcache')) };
  }
}
