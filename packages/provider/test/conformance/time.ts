import { setTimeout as sleep } from 'node:timers/promises';

/** How the tests of expiry let time pass. */
export interface TestTime {
  /** In milliseconds. Lifetimes are a few units long, and no test looks closer than one unit to a deadline. */
  readonly unit: number;
  /** Whether time also passes by itself. */
  readonly real: boolean;
  advance(milliseconds: number): void | Promise<void>;
}

export const manualTime = (clock: { advance(milliseconds: number): void }): TestTime => ({
  unit: 1000,
  real: false,
  advance: (milliseconds) => clock.advance(milliseconds),
});

/** Real waits. The timed tests run side by side, so all of them take about ten units. */
export const realTime = (unit = 300): TestTime => ({
  unit,
  real: true,
  advance: (milliseconds) => sleep(milliseconds),
});

/** One test's view of time. */
export interface Timeline {
  /** The milliseconds of so many units. */
  units(count: number): number;
  pass(units: number): Promise<void>;
}

const SLOWEST_SCALE = 8;

/**
 * Runs a timed scenario. On a busy machine an entry can rightly expire before the test looks at it, so a run that
 * failed after falling over half a unit behind its schedule is repeated with a longer unit. Any other failure stands.
 */
export async function onTimeline(time: TestTime, scenario: (timeline: Timeline) => Promise<void>) {
  for (let scale = 1; ; scale *= 2) {
    const unit = time.unit * scale;
    let due: number | undefined;
    const timeline: Timeline = {
      units(count) {
        due ??= performance.now();
        return count * unit;
      },
      async pass(count) {
        const milliseconds = timeline.units(count);
        due! += milliseconds;
        await time.advance(milliseconds);
      },
    };
    try {
      return await scenario(timeline);
    } catch (error) {
      const fellBehind = time.real && due !== undefined && performance.now() - due > unit / 2;
      if (!fellBehind || scale === SLOWEST_SCALE) throw error;
    }
  }
}
