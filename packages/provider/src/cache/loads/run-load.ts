// Runs a load after a miss, so that concurrent misses share one run and an invalidation takes its right to store.
import { CacheException, MAX_TIMER_MS, MISS, isThenable, messageOf, type LoadJob } from '@jcache/cache-api';
import { isOneShot } from '../../values/one-shot.js';
import { keepAlive } from '../leases.js';
import { LEFT_TO_OTHERS, claimTargets, claimsStand, lookAgain, outlastsOutage } from './claiming.js';
import { Load, RETRY, contextOf } from './load.js';
import { loadStart, recordLoad, storeOutcome } from './storing.js';

/** Gives the result, or a promise of it. */
export function runLoad(job: LoadJob): unknown {
  let takeOver = false;
  let remote = false;
  for (const target of job.targets) {
    const context = contextOf(target);
    remote ||= context.remote !== undefined;
    const running = job.mode === 'alone' || target.forFailure ? undefined : context.loads.newest(target.id);
    if (running === undefined || !running.joinable || !running.fills(target)) continue;
    if (running.isOverdue()) takeOver = true;
    else return job.mode === 'refresh' ? undefined : withTimeout(job, join(running, job));
  }

  const load = new Load(job);
  const result = remote ? leadAcrossProcesses(load, takeOver) : lead(load);
  return job.timeout === undefined || !isThenable(result) ? result : withTimeout(job, result, load);
}

function lead(load: Load): unknown {
  const start = loadStart(load);
  let result: unknown;
  try {
    result = load.job.run();
  } catch (error) {
    return finish(load, error, true, load.job.canWait, start);
  }
  return isThenable(result) ? finishLater(load, result, start) : finish(load, result, false, false, start);
}

// Here and below, closures stand in functions of their own: else every call would allocate their context.
function finishLater(load: Load, result: PromiseLike<unknown>, start: number): Promise<unknown> {
  load.begin();
  return Promise.resolve(result).then(
    (value) => finish(load, value, false, true, start),
    (error: unknown) => finish(load, error, true, true, start),
  );
}

async function leadAcrossProcesses(load: Load, takeOver: boolean): Promise<unknown> {
  // Whoever joins before the run starts gets a result that is younger than their call.
  load.joinable = true;
  let stopExtending: (() => void)[] = [];
  try {
    const found = await claimTargets(load, takeOver);
    if (found !== MISS) return found === LEFT_TO_OTHERS ? undefined : found;
    if (load.outcome?.kind === 'error') throw load.outcome.error;
    stopExtending = [...(load.claims?.values() ?? [])].map(keepAlive);
    return await lead(load);
  } finally {
    for (const stop of stopExtending) stop();
    load.revoke();
    load.settle(RETRY);
  }
}

/** Stores the outcome, tells the waiters, and returns or throws it. */
function finish(load: Load, outcome: unknown, failed: boolean, promised: boolean, start: number): unknown {
  recordLoad(load, failed, start);
  let storing: Promise<unknown> | undefined;
  try {
    storing = storeOutcome(load, outcome, failed, promised);
  } catch (error) {
    return conclude(load, error, true);
  }
  if (storing === undefined) return conclude(load, outcome, failed);
  return concludeOnceStored(load, storing, outcome, failed, promised || load.job.canWait);
}

function concludeOnceStored(
  load: Load,
  storing: Promise<unknown>,
  outcome: unknown,
  failed: boolean,
  canWait: boolean,
): unknown {
  if (load.claims === undefined) load.revoke();
  if (canWait) {
    return storing.then(
      () => conclude(load, outcome, failed),
      (error: unknown) => conclude(load, error, true),
    );
  }
  storing.catch((error: unknown) => contextOf(load.job.targets[0]).logger.error(messageOf(error)));
  return conclude(load, outcome, failed);
}

function conclude(load: Load, outcome: unknown, failed: boolean): unknown {
  load.revoke();
  if (load.joinable) load.settle(failed ? { kind: 'error', error: outcome } : shareable(load, outcome));
  if (failed) throw outcome;
  return outcome;
}

/** The first caller may change its result before the waiters have theirs, so they copy from a snapshot. */
function shareable(load: Load, value: unknown): { kind: 'value'; value: unknown } {
  return { kind: 'value', value: load.isAwaited ? copyIfPossible(load.job, value) : value };
}

function copyIfPossible(job: LoadJob, value: unknown): unknown {
  try {
    return contextOf(job.targets[0]).copyForSharing(value);
  } catch {
    return value; // It was returned uncached, with a warning.
  }
}

async function join(load: Load, job: LoadJob): Promise<unknown> {
  const settled = load.settled();
  if (outlastsOutage(load) || (load.claims?.size && !(await claimsStand(load)))) {
    load.revoke();
  } else {
    const outcome = await settled;
    if (outcome.kind === 'error') throw outcome.error;
    if (outcome.kind === 'value') return isOneShot(outcome.value) ? job.run() : copyIfPossible(job, outcome.value);
  }
  for (const target of job.targets) {
    if (target.forFailure) continue;
    const found = await lookAgain(target).catch((error: unknown) => (job.onStoreError(error, 'get', target), MISS));
    if (found !== MISS) return found;
  }
  return runLoad(job);
}

/** A load that the job leads ends with the timeout, for those who joined it too. */
function withTimeout(job: LoadJob, result: PromiseLike<unknown>, led?: Load): unknown {
  const { timeout } = job;
  if (timeout === undefined || timeout > MAX_TIMER_MS) return result;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      const message = `${job.label} did not finish within its timeout of ${timeout} ms. Its result will not be cached.`;
      const error = new CacheException(message, { code: 'JCACHE_LOAD_TIMEOUT' });
      led?.revoke();
      led?.settle({ kind: 'error', error });
      reject(error);
    }, timeout);
    if (job.mode === 'refresh') timer.unref?.();
    void Promise.resolve(result)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
