import { CacheException, ignore, messageOf } from '@jcache/cache-api';
import type { CacheContext } from './context.js';

/** Closes all that a cache holds, and only then fails as the first of the user's parts did. */
export async function closeCache(context: CacheContext): Promise<void> {
  context.open = false;
  context.loads.revokeAll();
  const listeners = await context.events.close();
  const parts = new Set<unknown>([context.writeThrough?.writer, context.loader, context.expiry.policy, ...listeners]);
  const closings = await Promise.allSettled([...parts].map(closePart));
  await context.near?.close().catch(ignore);
  await context.store.close();

  const failed = closings.find((closing) => closing.status === 'rejected');
  if (failed === undefined) return;
  const cause: unknown = failed.reason;
  throw new CacheException(`Cache '${context.name}' is closed, but a part of it failed to close: ${messageOf(cause)}`, {
    code: 'JCACHE_CLOSE_FAILED',
    cause,
  });
}

async function closePart(part: unknown): Promise<void> {
  const closeable = part as { close?: unknown } | undefined;
  if (typeof closeable?.close === 'function') await closeable.close();
}
