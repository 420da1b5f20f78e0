import { IllegalArgumentError } from './errors.js';
import { describeValue, requirePresent } from './support/checks.js';

/** Java's time units. A `Duration` refuses those below milliseconds. */
export const TimeUnit = Object.freeze({
  NANOSECONDS: 'NANOSECONDS',
  MICROSECONDS: 'MICROSECONDS',
  MILLISECONDS: 'MILLISECONDS',
  SECONDS: 'SECONDS',
  MINUTES: 'MINUTES',
  HOURS: 'HOURS',
  DAYS: 'DAYS',
});
export type TimeUnit = keyof typeof TimeUnit;

/** A `Duration`, milliseconds (`Infinity` for ever), or text such as `'10m'`, `'1h 30m'` or `'PT10M'`. */
export type DurationInput = Duration | number | string;

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const UNIT_MS = new Map<string, number>([
  ['MILLISECONDS', 1],
  ['SECONDS', SECOND],
  ['MINUTES', MINUTE],
  ['HOURS', HOUR],
  ['DAYS', DAY],
]);

const WORD_MS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];

const ISO = /^P(?=.*\d)(?:(\d+)W)?(?:(\d+)D)?(?:T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/i;
const ISO_MS = [7 * DAY, DAY, HOUR, MINUTE, SECOND];
const LONGEST_TEXT = 100;

/** A length of time, or eternity. */
export class Duration {
  static readonly ETERNAL = new Duration();
  static readonly ZERO = new Duration('SECONDS', 0);
  static readonly ONE_MINUTE = new Duration('MINUTES', 1);
  static readonly FIVE_MINUTES = new Duration('MINUTES', 5);
  static readonly TEN_MINUTES = new Duration('MINUTES', 10);
  static readonly TWENTY_MINUTES = new Duration('MINUTES', 20);
  static readonly THIRTY_MINUTES = new Duration('MINUTES', 30);
  static readonly ONE_HOUR = new Duration('HOURS', 1);
  static readonly ONE_DAY = new Duration('DAYS', 1);

  private readonly milliseconds: number;

  /** With no arguments, an eternal duration. */
  constructor(
    private readonly unit?: TimeUnit | null,
    private readonly amount: number = 0,
  ) {
    if (unit == null && amount === 0) {
      this.milliseconds = Infinity;
      return;
    }
    const unitMs = UNIT_MS.get(requirePresent(unit, 'The time unit'));
    if (unitMs === undefined) {
      throw badDuration(`A time unit must be one of ${[...UNIT_MS.keys()].join(', ')}, but is ${describeValue(unit)}.`);
    }
    if (!Number.isFinite(amount) || amount < 0) {
      throw badDuration(`The amount of a duration must be zero or more, but is ${describeValue(amount)}.`);
    }
    this.milliseconds = amount * unitMs;
  }

  /** Reads any form of duration that an option takes. */
  static of(duration: DurationInput): Duration {
    if (duration instanceof Duration) return duration;
    const milliseconds = toMillis(duration, 'A duration');
    return milliseconds === Infinity ? Duration.ETERNAL : new Duration('MILLISECONDS', milliseconds);
  }

  getTimeUnit(): TimeUnit | undefined {
    return this.unit ?? undefined;
  }

  getDurationAmount(): number {
    return this.amount;
  }

  /** The length in milliseconds; `Infinity` if eternal. */
  toMillis(): number {
    return this.milliseconds;
  }

  isEternal(): boolean {
    return this.milliseconds === Infinity;
  }

  isZero(): boolean {
    return this.milliseconds === 0;
  }

  /** The moment that lies this long after `time`. */
  getAdjustedTime(time: number): number {
    return time + this.milliseconds;
  }

  equals(other: unknown): boolean {
    return other instanceof Duration && other.milliseconds === this.milliseconds;
  }

  toString(): string {
    return this.isEternal() ? 'eternal' : `${this.milliseconds}ms`;
  }
}

/** The milliseconds of a duration; `name` is the option that an error should blame. */
export function toMillis(duration: unknown, name: string): number {
  let milliseconds = NaN;
  if (duration instanceof Duration) milliseconds = duration.toMillis();
  else if (typeof duration === 'number') milliseconds = duration;
  else if (typeof duration === 'string' && duration.length <= LONGEST_TEXT) milliseconds = parse(duration.trim());
  if (milliseconds >= 0) return milliseconds;
  throw badDuration(
    `${name} must be a Duration, zero or more milliseconds as a number, or text with a unit (ms, s, m, h, d, w) ` +
      `such as '10m' or 'PT10M', but is ${describeValue(duration)}.`,
  );
}

function parse(text: string): number {
  if (text === 'eternal') return Infinity;
  const iso = ISO.exec(text);
  if (iso) return tidy(ISO_MS.reduce((sum, unitMs, index) => sum + Number(iso[index + 1] ?? 0) * unitMs, 0));

  let total = 0;
  const rest = text.replace(/(\d+(?:\.\d+)?)\s*([a-z]+)\s*/giy, (_, amount: string, word: string) => {
    // A lone capital M means months to many readers.
    const unit = word === 'M' ? undefined : WORD_MS.find(([pattern]) => pattern.test(word.toLowerCase()));
    total += Number(amount) * (unit?.[1] ?? NaN);
    return '';
  });
  return text !== '' && rest === '' ? tidy(total) : NaN;
}

/** Drops the binary noise of a product such as 1.1 × 1000. */
function tidy(milliseconds: number): number {
  return Number(milliseconds.toPrecision(15));
}

function badDuration(message: string): IllegalArgumentError {
  return new IllegalArgumentError(message, { code: 'JCACHE_BAD_DURATION' });
}
