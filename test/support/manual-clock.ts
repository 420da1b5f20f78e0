/** A clock that moves only when told to. */
export class ManualClock {
  time = 1_000_000;

  now() {
    return this.time;
  }

  advance(milliseconds: number) {
    this.time += milliseconds;
  }
}
