import {
  UnsupportedOperationError,
  chain,
  invalidOption,
  maskPasswords,
  requirePresent,
  systemProperty,
  type Awaitable,
  type Logger,
  type Properties,
} from '@jcache/cache-api';
import { isConfigLocation, loadConfig } from '../config/load.js';
import type { ClientConfig, Config } from '../config/model/index.js';
import { DEFAULT_PREFIX } from '../instance/backend.js';
import { HazelcastInstance } from '../instance/hazelcast-instance.js';
import { clients, members, type InstanceLease } from '../instance/registry.js';
import { configOfKind, defaultConfig, type InstanceKind, type StartOptions } from '../instance/starting.js';
import { createMemoryEngine } from '../stores/memory/memory-engine.js';
import { borrowed, instanceBacking, type Backing } from './backing.js';
import { BaseProvider, checkText } from './base-provider.js';

const INSTANCE_ITSELF = 'hazelcast.instance.itself';
const CONFIG_LOCATION = 'hazelcast.config.location';
const INSTANCE_NAME = 'hazelcast.instance.name';
const SHARED_INSTANCE_NAME = '_hzinstance_jcache_shared';
const MEMBER_PROVIDER = 'com.hazelcast.cache.HazelcastMemberCachingProvider';
const DEFAULT_URI = 'hazelcast';
const CONFIG_FILE = /\.(xml|ya?ml|properties)\s*$/i;

/** The names and property helpers of Hazelcast's providers, as Java has them. */
export const HazelcastCachingProvider = Object.freeze({
  MEMBER_CACHING_PROVIDER: MEMBER_PROVIDER,
  /** The member provider's former name. */
  SERVER_CACHING_PROVIDER: MEMBER_PROVIDER,
  CLIENT_CACHING_PROVIDER: 'com.hazelcast.client.cache.HazelcastClientCachingProvider',
  HAZELCAST_INSTANCE_ITSELF: INSTANCE_ITSELF,
  HAZELCAST_CONFIG_LOCATION: CONFIG_LOCATION,
  HAZELCAST_INSTANCE_NAME: INSTANCE_NAME,
  /** The instance of managers that name none. */
  SHARED_JCACHE_INSTANCE_NAME: SHARED_INSTANCE_NAME,

  /** Properties for a manager on this very instance. */
  propertiesByInstanceItself: (instance: HazelcastInstance): Record<string, unknown> => ({
    [INSTANCE_ITSELF]: requirePresent(instance, 'The instance'),
  }),
  /** Properties for a manager on the instance that a config file describes. */
  propertiesByLocation: (location: string | URL): Record<string, unknown> => ({
    [CONFIG_LOCATION]: String(requirePresent(location, 'The location')),
  }),
  /** Properties for a manager on the instance of this name, which is started if none is running. */
  propertiesByInstanceName: (name: string): Record<string, unknown> => ({
    [INSTANCE_NAME]: requirePresent(name, 'The instance name'),
  }),
});

/** Hazelcast's member provider or its client provider. */
export class HazelcastProvider<C extends Config | ClientConfig> extends BaseProvider {
  constructor(private readonly kind: InstanceKind<C>) {
    super();
  }

  getDefaultURI(): string {
    return DEFAULT_URI;
  }

  protected get storesByReference(): boolean {
    return this.kind.kind === 'member';
  }

  backingFor(uri: string, properties: Properties, options: StartOptions): Awaitable<Backing> {
    if (properties['jcache.namespace'] !== undefined) {
      throw new UnsupportedOperationError('jcache.namespace is for Redis. On Hazelcast, the URI keeps managers apart.');
    }
    const prefix = textOf(properties, 'jcache.prefix') ?? (uri === DEFAULT_URI ? DEFAULT_PREFIX : `/hz/${uri}/`);
    const on = (lease: Awaitable<InstanceLease>): Awaitable<Backing> =>
      chain(lease, (leased) => instanceBacking(leased, { prefix, structure: 'cache' }));

    const itself = properties[INSTANCE_ITSELF];
    if (itself instanceof HazelcastInstance) return on(borrowed(itself));
    if (itself != null) throw invalidOption(`The property ${INSTANCE_ITSELF}`, itself, 'a HazelcastInstance');

    const name = textOf(properties, INSTANCE_NAME);
    const location = textOf(properties, CONFIG_LOCATION) ?? (name === undefined ? locationOf(uri) : undefined);
    if (location === undefined) {
      warnOfBarePath(uri, options.logger);
      return on(this.leaseByName(name, properties, options));
    }

    return chain(loadConfig(location, { properties, logger: options.logger }), (loaded) => {
      // Java programs name an Ehcache or Infinispan file in the same way.
      if (loaded.kind === 'caches') return { engine: createMemoryEngine(), definitions: loaded.definitions };
      const config = configOfKind(this.kind, loaded, location);
      const instanceName = name ?? config.instanceName ?? maskPasswords(location);
      return on(this.kind.registry.lease(instanceName, () => this.kind.start(instanceName, config, options)));
    });
  }

  private leaseByName(
    given: string | undefined,
    properties: Properties,
    options: StartOptions,
  ): Awaitable<InstanceLease> {
    const { kind } = this;
    const name = given ?? SHARED_INSTANCE_NAME;
    const running = given === undefined ? undefined : [kind.registry, members, clients].find((all) => all.has(name));
    return (running ?? kind.registry).lease(name, () =>
      chain(defaultConfig(kind, options.logger, properties), (config) => kind.start(name, config, options)),
    );
  }
}

function textOf(properties: Properties, name: string): string | undefined {
  const value = properties[name] instanceof URL ? String(properties[name]) : (properties[name] ?? undefined);
  if (value !== undefined) checkText(value, `The property ${name}`);
  return value as string | undefined;
}

/** As in Java, only a scheme makes a URI a location, which surprises whoever gives a path. */
function warnOfBarePath(uri: string, logger: Logger): void {
  const path = [uri, systemProperty(uri)].find((text) => text && CONFIG_FILE.test(text) && !isConfigLocation(text));
  if (path === undefined || uri === DEFAULT_URI) return;
  const subject = path === uri ? `The URI '${uri}'` : `The value of '${uri}', '${path}',`;
  logger.warn(
    maskPasswords(
      `${subject} looks like a config file's path, but without file: or classpath: the URI is only a name, ` +
        'and that file is not read. Put one of them before the path.',
    ),
  );
}

function locationOf(uri: string): string | undefined {
  if (uri === DEFAULT_URI) return undefined;
  return [uri, systemProperty(uri)].find((candidate) => candidate !== undefined && isConfigLocation(candidate));
}
