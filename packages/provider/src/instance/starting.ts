// Decides what a config runs on, and starts that.
import {
  CacheException,
  ConfigurationException,
  chain,
  isOutage,
  maskPasswords,
  messageOf,
  processLogger,
  processWide,
  type Awaitable,
  type Logger,
  type Properties,
} from '@jcache/cache-api';
import { clustersByDefaultInJava, joinsCluster } from '../config/join.js';
import { findDefaultConfig, loadConfig } from '../config/load.js';
import { ClientConfig, Config, DEFAULT_ADDRESS } from '../config/model/index.js';
import { DEFAULT_CONNECT_TIMEOUT_MS, DEFAULT_REQUEST_TIMEOUT_MS, type RemoteOptions } from '../stores/engine.js';
import { HazelcastInstance } from './hazelcast-instance.js';
import { InProcessBackend } from './in-process-backend.js';
import { clients, members, type InstanceRegistry } from './registry.js';

export interface StartOptions extends RemoteOptions {
  /** Whether a client that cannot reach its cluster fails to start, or starts and keeps trying. */
  readonly waitForCluster: boolean;
}

export const DEFAULT_START: StartOptions = {
  requestTimeout: DEFAULT_REQUEST_TIMEOUT_MS,
  connectTimeout: DEFAULT_CONNECT_TIMEOUT_MS,
  holdsProcess: true,
  waitForCluster: true,
  logger: processLogger,
};

/** Members or clients: all that differs between the two. */
export interface InstanceKind<C extends Config | ClientConfig = Config | ClientConfig> {
  readonly kind: 'member' | 'client';
  readonly registry: InstanceRegistry;
  emptyConfig(): C;
  generateName(config: C): string;
  start(name: string, config: C, options: StartOptions): Awaitable<HazelcastInstance>;
}

const warnings = processWide('instanceWarnings', () => new WeakSet<Logger>());

export const MEMBER: InstanceKind<Config> = {
  kind: 'member',
  registry: members,
  emptyConfig: () => new Config(),
  generateName: ({ clusterName }) => members.uniqueName((number) => `_hzInstance_${number}_${clusterName}`),
  start(name, config, options) {
    const { logger } = options;
    const clustering = isClusteringOn();
    if (clustering && joinsCluster(config)) {
      return import('./clustered/member-backend.js')
        .then(({ startClusteredMember }) => startClusteredMember(config, options))
        .then((backend) => new HazelcastInstance({ name, config, backend, logger }));
    }
    if (clustering && clustersByDefaultInJava(config) && !warnings.has(logger)) {
      warnings.add(logger);
      logger.warn(
        'This Hazelcast config would form a cluster in Java, but enables no join, so it runs in this process and shares ' +
          'nothing. To cluster, enable tcp-ip, multicast or kubernetes; to silence this, set JCACHE_CLUSTER=off.',
      );
    }
    return new HazelcastInstance({ name, config, backend: new InProcessBackend(), logger });
  },
};

export const CLIENT: InstanceKind<ClientConfig> = {
  kind: 'client',
  registry: clients,
  emptyConfig: () => new ClientConfig(),
  generateName: () => clients.uniqueName((number) => `hz.client_${number}`),
  start(name, config, options) {
    const { logger } = options;
    const neighbours = config.network.addresses.length === 0 ? members.all() : [];
    const attachedTo = neighbours.find((member) => member.getConfig().clusterName === config.clusterName);
    if (attachedTo)
      return new HazelcastInstance({ name, config, backend: attachedTo.parts.backend, attachedTo, logger });
    return connect(name, config, options);
  },
};

async function connect(name: string, config: ClientConfig, options: StartOptions): Promise<HazelcastInstance> {
  const guessing = config.network.addresses.length === 0;
  const addressed = new ClientConfig(config);
  if (guessing) addressed.network.addAddress(DEFAULT_ADDRESS);
  const { connectClient } = await import('./client-backend.js');
  try {
    const backend = await connectClient(addressed, options);
    return new HazelcastInstance({ name, config, backend, logger: options.logger });
  } catch (cause) {
    if (!guessing || !isOutage(cause)) throw cause;
    throw new CacheException(
      `The Hazelcast client found no member of cluster '${config.clusterName}' in this process or at ${DEFAULT_ADDRESS}. ` +
        'To cache in this process, set HAZELCAST_JCACHE_PROVIDER_TYPE=member; to use a cluster, give its addresses in ' +
        `hazelcast-client.yaml. (${messageOf(cause)})`,
      { code: 'JCACHE_UNAVAILABLE', cause },
    );
  }
}

function isClusteringOn(): boolean {
  const setting = process.env.JCACHE_CLUSTER?.trim().toLowerCase() || 'on';
  if (setting === 'on' || setting === 'off') return setting === 'on';
  throw new ConfigurationException(`JCACHE_CLUSTER must be 'on' or 'off', but is '${process.env.JCACHE_CLUSTER}'.`);
}

/** The config in the usual place, else the defaults. */
export function defaultConfig<C extends Config | ClientConfig>(
  kind: InstanceKind<C>,
  logger: Logger,
  properties?: Properties,
): Awaitable<C> {
  const location = findDefaultConfig(kind.kind);
  if (location === undefined) return kind.emptyConfig();
  return chain(loadConfig(location, { logger, properties }), (loaded) => configOfKind(kind, loaded, location));
}

export function configOfKind<C extends Config | ClientConfig>(
  { kind }: InstanceKind<C>,
  loaded: { readonly kind: string; readonly config?: unknown },
  location: string,
): C {
  if (loaded.kind === kind) return loaded.config as C;
  const fix =
    loaded.kind === 'member' || loaded.kind === 'client'
      ? `It is a ${loaded.kind}'s: set HAZELCAST_JCACHE_PROVIDER_TYPE=${loaded.kind}, or give it to createCacheManager.`
      : 'Give it to createCacheManager as the url.';
  throw new ConfigurationException(`${maskPasswords(location)} is not the config of a Hazelcast ${kind}. ${fix}`);
}
