// Agrees with other processes on who runs a load.
import { MISS, isOutage, type LoadTarget } from '@jcache/cache-api';
import { LEASE_MS, backOff } from '../leases.js';
import { readEntry, valueOf } from '../reads.js';
import { contextOf, type Load } from './load.js';

/** Given in place of a value to a refresh that another process is doing already. */
export const LEFT_TO_OTHERS = Symbol('left to others');

/** For each load that began in an outage, a target that it could not claim. */
const unclaimed = new WeakMap<Load, LoadTarget>();

/**
 * Claims each remote target. It waits for the first alone, so that two loads cannot wait for each other. Gives the
 * value if another process stored one meanwhile, else `MISS`.
 */
export async function claimTargets(load: Load, takeOver: boolean): Promise<unknown> {
  const { job } = load;
  load.claims = new Map();
  let isFirst = true;
  for (const target of job.targets) {
    const { remote } = contextOf(target);
    if (remote === undefined || load.revoked) continue;
    // After a failed request the engine is probably down, and the caller has waited one deadline already.
    if (remote.breaker.state !== 'up') {
      unclaimed.set(load, target);
      continue;
    }
    const waits = isFirst && !target.forFailure && job.mode !== 'alone';
    isFirst = false;
    try {
      if (!waits) await claim(load, target, takeOver || job.mode === 'alone');
      const found = waits ? await claimOrWait(load, target, takeOver) : MISS;
      if (found !== MISS) return found;
    } catch (error) {
      if (isOutage(error)) unclaimed.set(load, target);
      job.onStoreError(error, 'get', target);
    }
  }
  return MISS;
}

/** Whether the engine is back, so that other processes can evict again, and this load has no claim for them to end. */
export function outlastsOutage(load: Load): boolean {
  const target = load.claims && unclaimed.get(load);
  return target !== undefined && contextOf(target).remote!.breaker.state === 'up';
}

/** Whether no other process has evicted the load's keys. With the engine down, nobody can tell, and loads are shared. */
export async function claimsStand(load: Load): Promise<boolean> {
  const checks = [...(load.claims ?? [])].map(([target, held]) =>
    contextOf(target).remote?.breaker.state === 'up' ? held.extend().catch(isOutage) : true,
  );
  return (await Promise.all(checks)).every(Boolean);
}

/** The value that the target holds by now, or `MISS`. One that cannot be decoded was reported by the first look. */
export async function lookAgain(target: LoadTarget): Promise<unknown> {
  const context = contextOf(target);
  const entry = await readEntry(context, target.id);
  try {
    return entry === undefined ? MISS : valueOf(context, entry);
  } catch {
    return MISS;
  }
}

async function claim(load: Load, target: LoadTarget, steal: boolean): Promise<boolean> {
  const context = contextOf(target);
  const held = await context.remote!.claim(target.id, { lease: LEASE_MS, tags: target.tags, steal }).catch((error) => {
    throw context.failed(error);
  });
  if (held) load.claims?.set(target, held);
  if (load.revoked) await load.releaseClaims();
  return held !== undefined;
}

async function claimOrWait(load: Load, target: LoadTarget, takeOver: boolean): Promise<unknown> {
  const giveUpAt = Date.now() + contextOf(target).loadWaitLimit;
  for (let attempt = 0; !load.revoked; attempt++) {
    const claimed = await claim(load, target, takeOver || Date.now() >= giveUpAt);
    if (!claimed && load.job.mode === 'refresh') return LEFT_TO_OTHERS;
    // Also with the claim in hand: its last holder may have stored since this caller missed.
    const found = await lookAgain(target);
    if (claimed || found !== MISS) return found;
    await backOff(attempt);
  }
  return MISS;
}
