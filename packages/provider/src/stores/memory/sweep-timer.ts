import { MAX_TIMER_MS, systemClock, type Clock } from '@jcache/cache-api';

const SHORTEST_PAUSE_MS = 1000;

/** A store's one timer. It keeps neither the process nor an abandoned store alive. */
export class SweepTimer {
  /** When the timer should have fired at the latest. Fake timers that were uninstalled lose it. */
  overdueAt = -Infinity;
  private timer: NodeJS.Timeout | undefined;
  private readonly store: WeakRef<{ sweepSome(): void }>;

  constructor(
    store: { sweepSome(): void },
    private readonly clock: Clock,
  ) {
    this.store = new WeakRef(store);
  }

  /** Has the store swept once `deadline` has come; without the usual pause if it has work left over. */
  schedule(deadline: number, now: number, backlog = false): void {
    this.cancel();
    if (deadline === Infinity) return;
    // An injected clock may jump at any moment, so it is polled.
    const wanted = this.clock === systemClock ? deadline - now : 0;
    const delay = backlog ? 1 : Math.min(Math.max(wanted, SHORTEST_PAUSE_MS), MAX_TIMER_MS);
    this.overdueAt = this.clock === systemClock ? now + delay + 10 * SHORTEST_PAUSE_MS : Infinity;
    this.timer = setTimeout(() => this.store.deref()?.sweepSome(), delay);
    this.timer.unref?.();
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.overdueAt = -Infinity;
  }
}
