import { CacheException, MAX_TIMER_MS } from '@jcache/cache-api';

const TICKS = 20;
const SHORTEST_TICK_MS = 5;

/**
 * Deadlines of one length, on one timer. Time is counted in that timer's ticks: adding reads no clock, and however
 * long the event loop is blocked, it costs a request one tick.
 */
export class Deadlines<T> {
  private readonly lastTicks = new Map<T, number>();
  private readonly tickMs: number;
  private readonly ticksAllowed: number;
  private ticks = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    milliseconds: number,
    private readonly onMissed: (item: T) => void,
    private readonly holdsProcess: boolean,
  ) {
    this.tickMs = Math.min(Math.max(Math.floor(milliseconds / TICKS), SHORTEST_TICK_MS), MAX_TIMER_MS);
    this.ticksAllowed = Math.ceil(milliseconds / this.tickMs);
  }

  get size(): number {
    return this.lastTicks.size;
  }

  items(): T[] {
    return [...this.lastTicks.keys()];
  }

  has(item: T): boolean {
    return this.lastTicks.has(item);
  }

  add(item: T): void {
    if (this.lastTicks.size === 0) {
      this.timer ??= setInterval(() => this.tick(), this.tickMs).unref();
      if (this.holdsProcess) this.timer.ref();
    }
    this.lastTicks.set(item, this.ticks + this.ticksAllowed);
  }

  delete(item: T): boolean {
    const wasThere = this.lastTicks.delete(item);
    if (this.lastTicks.size === 0) this.timer?.unref();
    return wasThere;
  }

  private tick(): void {
    this.ticks++;
    const [oldest] = this.lastTicks.values();
    if (oldest === undefined) {
      clearInterval(this.timer);
      this.timer = undefined;
    } else if (oldest < this.ticks) {
      // Sockets are read before an immediate runs, so a reply that is already here wins.
      setImmediate(() => this.reportMissed());
    }
  }

  private reportMissed(): void {
    for (const [item, lastTick] of this.lastTicks) {
      if (lastTick >= this.ticks) return;
      this.onMissed(item);
    }
  }
}

/** A deadline for background work. It does not hold the process open. */
export function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const deadline = new Deadlines<unknown>(
      milliseconds,
      () => {
        deadline.delete(work);
        reject(new CacheException(`no answer within ${milliseconds} ms`, { code: 'JCACHE_TIMEOUT' }));
      },
      false,
    );
    deadline.add(work);
    work.finally(() => deadline.delete(work)).then(resolve, reject);
  });
}
