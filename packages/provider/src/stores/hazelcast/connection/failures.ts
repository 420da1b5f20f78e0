import hazelcast from 'hazelcast-client';
import { CacheException, ConfigurationException, IllegalStateError, codeOf, messageOf } from '@jcache/cache-api';
import type { ClientConfig } from '../../../config/model/index.js';

const OUTAGES = [
  hazelcast.ClientOfflineError,
  hazelcast.ClientNotActiveError,
  hazelcast.HazelcastInstanceNotActiveError,
  hazelcast.IOError,
  hazelcast.NoDataMemberInClusterError,
  hazelcast.OperationTimeoutError,
  hazelcast.RetryableHazelcastError,
  hazelcast.TargetDisconnectedError,
  hazelcast.TargetNotMemberError,
];

export function unavailable(engine: string, reason: string, cause?: unknown): CacheException {
  return new CacheException(`${engine} is not available: ${reason}`, { code: 'JCACHE_UNAVAILABLE', cause });
}

export function timedOut(engine: string, timeout: number): CacheException {
  const message = `${engine} did not answer within ${timeout} ms. Check the cluster, or raise requestTimeout.`;
  return new CacheException(message, { code: 'JCACHE_TIMEOUT' });
}

/** The driver's error for a request, as ours. */
export function requestFailure(engine: string, cause: unknown): Error {
  const message = messageOf(cause);
  if (OUTAGES.some((type) => cause instanceof type)) return unavailable(engine, message, cause);
  if (/'hz:impl:cacheService' not found|NoClassDefFound.*javax.cache|^javax.cache\S+$/.test(message)) {
    return new ConfigurationException(
      `${engine} has no JCache support: put the JCache jar (javax.cache:cache-api) on every member's class path, or ` +
        "keep the cache in an IMap with structure: 'map'.",
      { code: 'JCACHE_MISSING_JCACHE_JAR', cause },
    );
  }
  if (message.includes('CacheNotExistsException')) {
    const advice = `The cache was destroyed on ${engine}. Create it again to use it.`;
    return new IllegalStateError(advice, { code: 'JCACHE_CACHE_DESTROYED', cause });
  }
  return new CacheException(`${engine} refused a request: ${message}`, { code: 'JCACHE_REFUSED', cause });
}

/** Why no address gave a connection. */
export interface ConnectFailure {
  readonly reason: string;
  readonly cause?: unknown;
  /** A member answered and said no, so that waiting will not help. */
  readonly refused: boolean;
}

export function connectFailure(config: ClientConfig, errors: readonly unknown[]): ConnectFailure {
  const refusal = errors.find((error) => error instanceof hazelcast.AuthenticationError);
  if (refusal) {
    const hasCredentials = (config.security.username ?? config.security.token) !== undefined;
    const reason = hasCredentials
      ? `a member refused the cluster name '${config.clusterName}' or the credentials. Check both; a Community ` +
        'cluster has no authentication, and refuses any credentials.'
      : `a member refused the cluster name '${config.clusterName}'. Give the cluster-name of the members' config, ` +
        'and credentials if the cluster asks for them.';
    return { reason, cause: refusal, refused: true };
  }
  const cause = errors[0];
  const detail = cause === undefined ? '' : ` (${(cause as Error).message || codeOf(cause)})`;
  const advice =
    config.network.addresses.length > 0
      ? 'Start the cluster, or check its addresses and TLS settings.'
      : 'Start one (npx jcache member), configure its address, or set HAZELCAST_JCACHE_PROVIDER_TYPE=member to ' +
        'cache in this process.';
  return { reason: `no member answered${detail}. ${advice}`, cause, refused: false };
}
