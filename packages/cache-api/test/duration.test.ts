import { Duration, IllegalArgumentError, TimeUnit, toMillis } from '@jcache/cache-api';
import { expect } from 'chai';
import fc from 'fast-check';

const SEARCH = { seed: 107, numRuns: 500 };
const millis = (duration: unknown) => toMillis(duration, 'timeToLive');

describe('durations', () => {
  const VALID: [unknown, number][] = [
    [0, 0],
    [1.5, 1.5],
    [Infinity, Infinity],
    ['eternal', Infinity],
    ['0s', 0],
    ['250ms', 250],
    ['1.1s', 1100],
    [' 10 Minutes ', 600_000],
    ['1h 30m', 5_400_000],
    ['1h30m', 5_400_000],
    ['2w', 1_209_600_000],
    ['PT10M', 600_000],
    ['pt0.25s', 250],
    ['P1DT1H', 90_000_000],
    [Duration.ONE_DAY, 86_400_000],
    [new Duration(), Infinity],
  ];
  for (const [duration, milliseconds] of VALID) {
    it(`reads ${JSON.stringify(String(duration))} as ${milliseconds} ms`, () => {
      expect([millis(duration), Duration.of(duration as any).toMillis()]).to.eql([milliseconds, milliseconds]);
    });
  }

  const TEXTS = ['', ' ', '10', '-1s', '1M', '1y', 'm', '1h 30', '1h, 30m', '1e3s', 'P', 'PT', 'P1M', 'P1DT', 'PT-1S'];
  for (const duration of [
    ...TEXTS,
    `${'9'.repeat(400)}s`,
    -1,
    NaN,
    null,
    undefined,
    true,
    10n,
    { minutes: 1 },
    ['1s'],
  ]) {
    it(`refuses the ${typeof duration} "${String(duration).slice(0, 20)}", naming the option and the valid forms`, () => {
      expect(() => millis(duration))
        .to.throw(IllegalArgumentError, /^timeToLive must be .*'10m' or 'PT10M', but is /)
        .with.property('code', 'JCACHE_BAD_DURATION');
    });
  }

  it('gives one length for the short form, the long form and ISO-8601', () => {
    const amounts = fc.tuple(fc.nat(400), fc.nat(100), fc.nat(1000), fc.nat(1000), fc.nat(999));
    const property = fc.property(amounts, ([d, h, m, s, ms]) => {
      const length = (((d * 24 + h) * 60 + m) * 60 + s) * 1000 + ms;
      const seconds = `${s}.${String(ms).padStart(3, '0')}`;
      expect(millis(`${d}d${h}h${m}m${s}s${ms}ms`)).to.equal(length);
      expect(millis(`${d} days ${h} hours ${m} min ${seconds} seconds`)).to.equal(length);
      expect(millis(`P${d}DT${h}H${m}M${seconds}S`)).to.equal(length);
    });
    fc.assert(property, SEARCH);
  });

  it('reads back what a duration prints', () => {
    const units = fc.constantFrom<TimeUnit>('MILLISECONDS', 'SECONDS', 'MINUTES', 'HOURS', 'DAYS');
    const property = fc.property(units, fc.nat(1_000_000), (unit, amount) => {
      const duration = new Duration(unit, amount);
      return Duration.of(String(duration)).equals(duration);
    });
    fc.assert(property, SEARCH);
    expect(Duration.of(String(Duration.ETERNAL)).isEternal()).to.equal(true);
  });

  it('gives a length or its own error for any input', () => {
    const nearMisses = fc.string({ unit: fc.constantFrom(...'0123456789.-PTDHMSWdhmsw '), maxLength: 12 });
    const property = fc.property(
      fc.oneof(nearMisses, fc.anything({ withBigInt: true, withNullPrototype: true })),
      (input) => {
        try {
          return millis(input) >= 0;
        } catch (error: any) {
          return error.code === 'JCACHE_BAD_DURATION';
        }
      },
    );
    fc.assert(property, { ...SEARCH, numRuns: 3000 });
  });

  it("answers Java's getters", () => {
    const duration = new Duration(TimeUnit.MINUTES, 2);
    expect([duration.getTimeUnit(), duration.getDurationAmount(), duration.getAdjustedTime(5)]).to.eql([
      'MINUTES',
      2,
      120_005,
    ]);
    expect([Duration.ETERNAL.getTimeUnit(), Duration.ETERNAL.getAdjustedTime(5)]).to.eql([undefined, Infinity]);
    expect(() => new Duration(null, 5)).to.throw(TypeError, 'time unit');
    expect(() => new Duration(TimeUnit.SECONDS, NaN)).to.throw(IllegalArgumentError);
  });
});
