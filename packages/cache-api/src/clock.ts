/** The source of time for in-process expiry. */
export interface Clock {
  /** Milliseconds since any fixed moment. */
  now(): number;
}

/** Reads `Date`, which every fake-timer library replaces and which keeps counting while the machine sleeps. */
class SystemClock implements Clock {
  private latest = Date.now();
  private lost = 0;

  now(): number {
    const wall = Date.now();
    // A wall clock that is set back must not lengthen lifetimes.
    if (wall < this.latest) this.lost += this.latest - wall;
    this.latest = wall;
    return wall + this.lost;
  }
}

export const systemClock: Clock = new SystemClock();

/** The longest delay that `setTimeout` takes; a longer one would fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;
