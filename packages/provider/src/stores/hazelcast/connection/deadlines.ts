import { MAX_TIMER_MS } from '@jcache/cache-api';
import { OpenRequests } from '../../open-requests.js';

const TICKS = 20;

/** Something with a deadline. */
interface Timed {
  onTimeout(): void;
}

/**
 * One deadline for any number of requests, on one timer that holds the process only while a request is open. It counts
 * ticks and not time, so that a reply is not given up on because the event loop was too busy to read it.
 */
export class Deadlines {
  /** The tick at which each began, oldest first. */
  private readonly open = new OpenRequests<Timed>();
  private ticks = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly timeout: number) {}

  add(timed: Timed): void {
    if (this.open.size === 0) {
      (this.timer ??= setInterval(() => this.tick(), Math.min(this.timeout / TICKS, MAX_TIMER_MS))).ref();
    }
    this.open.add(timed, this.ticks);
  }

  /** False if its time ran out. */
  delete(timed: Timed): boolean {
    const wasOpen = this.open.delete(timed);
    if (this.open.size === 0) this.timer?.unref();
    return wasOpen;
  }

  private tick(): void {
    this.ticks++;
    for (const timed of this.open.list(this.ticks - TICKS + 1)) if (this.open.delete(timed)) timed.onTimeout();
    if (this.open.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
