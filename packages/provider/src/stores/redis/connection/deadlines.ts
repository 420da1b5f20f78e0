import { CacheException, MAX_TIMER_MS } from '@jcache/cache-api';
import { OpenRequests } from '../../open-requests.js';

const TICKS = 20;
const SHORTEST_TICK_MS = 5;

/**
 * Deadlines of one length, on one timer. Time is counted in that timer's ticks: adding reads no clock, and however
 * long the event loop is blocked, it costs a request one tick.
 */
export class Deadlines<T extends object> {
  /** Each with the last tick that it is allowed. */
  private readonly open = new OpenRequests<T>();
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
    return this.open.size;
  }

  items(): T[] {
    return this.open.list();
  }

  has(item: T): boolean {
    return this.open.has(item);
  }

  add(item: T): void {
    if (this.open.size === 0) {
      this.timer ??= setInterval(() => this.tick(), this.tickMs).unref();
      if (this.holdsProcess) this.timer.ref();
    }
    this.open.add(item, this.ticks + this.ticksAllowed);
  }

  delete(item: T): boolean {
    const wasThere = this.open.delete(item);
    if (this.open.size === 0) this.timer?.unref();
    return wasThere;
  }

  private tick(): void {
    this.ticks++;
    const oldest = this.open.oldest?.tick;
    if (oldest === undefined) {
      clearInterval(this.timer);
      this.timer = undefined;
    } else if (oldest < this.ticks) {
      // Sockets are read before an immediate runs, so a reply that is already here wins.
      setImmediate(() => this.reportMissed());
    }
  }

  private reportMissed(): void {
    for (const item of this.open.list(this.ticks)) if (this.open.has(item)) this.onMissed(item);
  }
}

/** A deadline for background work. It does not hold the process open. */
export function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const request = {};
    const deadline = new Deadlines<object>(
      milliseconds,
      () => {
        deadline.delete(request);
        reject(new CacheException(`no answer within ${milliseconds} ms`, { code: 'JCACHE_TIMEOUT' }));
      },
      false,
    );
    deadline.add(request);
    work.finally(() => deadline.delete(request)).then(resolve, reject);
  });
}
