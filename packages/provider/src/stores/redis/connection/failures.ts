import { CacheException, messageOf } from '@jcache/cache-api';

/** Replies of a server that cannot serve for now. */
const PASSING = /^(?:ERR .*?)?\b(LOADING|BUSY|MASTERDOWN|CLUSTERDOWN|TRYAGAIN|NOREPLICAS|MISCONF|non local key)\b/;

/** Whether the server said this, and the connection is still good. A user's client may have its own error classes. */
export function isRefusal(error: unknown): boolean {
  const message = messageOf(error);
  return /^[A-Z]{3,} /.test(message) && !/\b(READONLY|NOAUTH)\b/.test(message);
}

/** A server that does not know a command repeats its arguments, and those of HELLO hold the password. */
function withoutArguments(error: unknown): unknown {
  const [message, echo] = messageOf(error).split(', with args beginning with');
  return echo === undefined ? error : new Error(message);
}

function unavailable(description: string, error: unknown): CacheException {
  const cause = withoutArguments(error);
  const reason = messageOf(cause instanceof AggregateError ? cause.errors[0] : cause).replace(/\.$/, '');
  return new CacheException(
    `${description} is unavailable: ${reason}. Check that it runs, and the address and credentials.`,
    { code: 'JCACHE_UNAVAILABLE', cause },
  );
}

export function timedOut(description: string, milliseconds: number): CacheException {
  return new CacheException(
    `${description} did not answer within ${milliseconds} ms. Check the server, the network and whether it ` +
      'expects TLS (rediss://) or not (redis://), or raise the timeout.',
    { code: 'JCACHE_TIMEOUT' },
  );
}

/** For a connection that could not be made, or was lost. */
export function connectionFailure(description: string, error: unknown, timeout: number): CacheException {
  const isTimeout = error instanceof CacheException && error.code === 'JCACHE_TIMEOUT';
  return isTimeout ? timedOut(description, timeout) : unavailable(description, error);
}

export function refusal(description: string, error: unknown): CacheException {
  if (PASSING.test(messageOf(error))) return unavailable(description, error);
  const cause = withoutArguments(error);
  const reason = messageOf(cause).replace(/\.?( script: .*)?$/s, '');
  const fix = reason.startsWith('MOVED')
    ? 'It is a node of a Redis Cluster, so set redis: { cluster: true }.'
    : "Check the server's memory and version, and the user's ACL (see docs/redis.md).";
  return new CacheException(`${description} refused a request: ${reason}. ${fix}`, { code: 'JCACHE_REFUSED', cause });
}
