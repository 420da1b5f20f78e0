import { MAX_TIMER_MS, ignore, type LoadJob, type LoadTarget } from '@jcache/cache-api';
import type { Claim } from '../../stores/store.js';
import type { CacheContext } from '../context.js';
import { sameId } from './load-table.js';

/** How a load ended for those who joined it. With `retry` it has nothing for them, and they look again. */
type LoadOutcome =
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'error'; readonly error: unknown }
  | { readonly kind: 'retry' };

export const RETRY: LoadOutcome = { kind: 'retry' };

export function contextOf(target: LoadTarget): CacheContext {
  return (target.cache as unknown as { context: CacheContext }).context;
}

/** One run of a method or loader: its right to store in each target, and the callers who wait for it. */
export class Load {
  /** Once revoked in any of its caches, it stores in none and nobody joins it. */
  revoked = false;
  /** False until the run is known to be asynchronous: a call from within a synchronous one must not wait for it. */
  joinable = false;
  /** Its rights on remote stores, by target. */
  claims: Map<LoadTarget, Claim> | undefined;
  outcome: LoadOutcome | undefined;
  private startedAt: number | undefined;
  private waiters: ((outcome: LoadOutcome) => void)[] | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly context: CacheContext;

  constructor(readonly job: LoadJob) {
    this.context = contextOf(job.targets[0]);
    for (const target of job.targets) contextOf(target).loads.add(target.id, this);
  }

  /** Starts the time after which others stop relying on it, and lets them join. */
  begin(): void {
    this.joinable = true;
    this.startedAt = this.context.clock.now();
    if (this.waiters) this.releaseWaitersWhenOverdue();
  }

  /** An overdue load keeps its right to store: were it lost, a slow source would never be cached. */
  isOverdue(): boolean {
    if (this.timeLeft() <= 0) this.settle(RETRY);
    return this.outcome === RETRY;
  }

  get isAwaited(): boolean {
    return this.waiters !== undefined;
  }

  hasAny(tags: readonly string[]): boolean {
    return this.job.targets.some((target) => target.tags?.some((tag) => tags.includes(tag)));
  }

  /** Whether its result goes to that key of that cache, so that a miss there may take the result. */
  fills(target: LoadTarget): boolean {
    const { loads } = contextOf(target);
    return this.job.targets.some(
      (own) => !own.forFailure && sameId(own.id, target.id) && contextOf(own).loads === loads,
    );
  }

  revoke(): void {
    if (this.revoked) return;
    this.revoked = true;
    for (const target of this.job.targets) contextOf(target).loads.delete(target.id, this);
    if (this.claims) void this.releaseClaims();
  }

  /** A claim that cannot be released lapses with its lease. */
  async releaseClaims(): Promise<void> {
    const claims = [...(this.claims?.values() ?? [])];
    this.claims?.clear();
    await Promise.all(claims.map((claim) => claim.release().catch(ignore)));
  }

  /** Tells the waiters. Only the first outcome counts. */
  settle(outcome: LoadOutcome): void {
    this.outcome ??= outcome;
    if (this.waiters === undefined) return;
    clearTimeout(this.timer);
    for (const waiter of this.waiters.splice(0)) waiter(outcome);
  }

  settled(): Promise<LoadOutcome> {
    if (this.outcome) return Promise.resolve(this.outcome);
    if (this.waiters === undefined) {
      this.waiters = [];
      this.releaseWaitersWhenOverdue();
    }
    return new Promise((resolve) => this.waiters!.push(resolve));
  }

  private timeLeft(): number {
    if (this.startedAt === undefined) return Infinity;
    return this.startedAt + Math.max(this.context.loadWaitLimit, this.job.timeout ?? 0) - this.context.clock.now();
  }

  private releaseWaitersWhenOverdue(): void {
    const delay = this.timeLeft();
    if (delay > MAX_TIMER_MS) return;
    this.timer = setTimeout(() => this.settle(RETRY), delay);
    this.timer.unref?.();
  }
}
