import { CacheException, IllegalStateError, codeOf, messageOf } from '@jcache/cache-api';

const DEADLOCK = 'JCACHE_TRANSACTION_DEADLOCK';
const CONFLICT = 'JCACHE_TRANSACTION_CONFLICT';
const IN_DOUBT = 'JCACHE_TRANSACTION_IN_DOUBT';

const rolledBack = (code: string, reason: string): CacheException =>
  new CacheException(`The transaction was rolled back: ${reason}`, { code });

export const timedOut = (timeout: number): CacheException =>
  rolledBack(
    'JCACHE_TRANSACTION_TIMEOUT',
    `it took over ${timeout} ms. Lock keys in one order everywhere, or raise its timeout.`,
  );

export const deadlock = (map: string): CacheException =>
  rolledBack(
    DEADLOCK,
    `it needs a key of map '${map}' from a transaction that is waiting for it. Run it again, or lock keys in one order.`,
  );

export const conflict = (map: string): CacheException =>
  rolledBack(
    CONFLICT,
    `an entry of map '${map}' changed or expired after it was read. Run it again, and read with getForUpdate.`,
  );

export const shutDown = (): Error =>
  new IllegalStateError('The transaction was rolled back: its instance was shut down.', { code: 'JCACHE_CLOSED' });

export const inDoubt = (cause: unknown): CacheException =>
  new CacheException(
    `The cluster did not confirm a commit, which may have taken effect. Read the entries to find out. ${messageOf(cause)}`,
    { code: IN_DOUBT, cause },
  );

export const notActive = (state: string): Error =>
  new IllegalStateError(
    `The transaction ${state}. A context serves one, from beginTransaction to its commit or rollback.`,
    {
      code: 'JCACHE_TRANSACTION_NOT_ACTIVE',
    },
  );

export const isInDoubt = (error: unknown): boolean => codeOf(error) === IN_DOUBT;

/** After any other failure of a call, the transaction goes on without that call. */
export const endsTransaction = (error: unknown): boolean => codeOf(error) === DEADLOCK || codeOf(error) === CONFLICT;
