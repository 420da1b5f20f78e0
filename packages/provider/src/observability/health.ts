import { codeOf, maskPasswords, messageOf, type CacheManager } from '@jcache/cache-api';
import { isOwnManager, requireOwnManager } from './own-manager.js';

/** The answer of a health check, as plain data. */
export interface CacheHealth {
  status: 'UP' | 'DOWN';
  /** What the manager runs on, in words. */
  engine: string;
  /** How long the engine took to answer, or to fail. */
  milliseconds: number;
  /** Why it is down. */
  error?: { code: string | undefined; message: string };
}

/** Asks a manager's engine for a sign of life, within the manager's deadlines. An outage is an answer, not an error. */
export async function checkHealth(cacheManager: CacheManager): Promise<CacheHealth> {
  const manager = requireOwnManager(cacheManager, 'checkHealth: the manager');
  const start = performance.now();
  // A Generic manager's caches are on the engines of the managers that made them.
  const managers = new Set([manager, ...manager.openCaches().map((cache) => cache.getCacheManager())]);
  const failure = await Promise.all([...managers].filter(isOwnManager).map((each) => each.ping())).then(
    () => undefined,
    (error: unknown) => ({
      error: { code: codeOf(error), message: maskPasswords(messageOf(error)) },
    }),
  );
  const milliseconds = performance.now() - start;
  return { status: failure ? 'DOWN' : 'UP', engine: manager.description, milliseconds, ...failure };
}
