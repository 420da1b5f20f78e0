import { expect } from 'chai';
import { check } from './checker.js';

const END = 300_000;
const read = (start: number, version: number, more = {}) => {
  return {
    kind: 'read',
    process: 0,
    key: 'k',
    start,
    end: start + 1,
    near: false,
    row: { key: 'k', version },
    ...more,
  };
};
/** Another process evicts version 1, and has returned at 10 s. */
const evict = (more = {}) => {
  return {
    kind: 'change',
    process: 1,
    key: 'k',
    how: 'evict',
    version: 2,
    start: 9990,
    end: 10_000,
    failed: false,
    ...more,
  };
};
const fault = { kind: 'fault', name: 'killed', start: 9000, end: 20_000 };
const memory = (bytesAt: (at: number) => number) =>
  Array.from({ length: 60 }, (_, n) => ({ kind: 'memory', process: 0, at: n * 5000, bytes: bytesAt(n * 5000) }));
const lateHit = read(END - 10, 3);

const verdictOn = (entries) => check({ start: 0, end: END, processes: 1, entries });
const kindsIn = (entries) => verdictOn(entries).violations.map((text) => /process \d: ([^:]+)/.exec(text)![1]);
/** In a run that is otherwise healthy. */
const violationsWith = (...entries) => kindsIn([...memory(() => 1e7), lateHit, ...entries]);

describe("the soak's checker", () => {
  const joined = (start: number, process = 0) =>
    read(start, 1, { row: { key: 'k', version: 1, load: { process, start: 9500, end: 10_500 } } });
  const engineError = { kind: 'engine error', process: 0, at: 10_100, text: 'JCACHE_TIMEOUT' };
  const [near, failed, own] = [{ near: true }, { failed: true }, { process: 0 }];

  const ALLOWED = {
    'an old value for a read that overlaps the evict': [evict(), read(9999, 1)],
    'the new value after it': [evict(), read(10_001, 2)],
    "an old value of another key's": [evict({ key: 'other' }), read(10_001, 1)],
    'a near cache that lags': [evict(), read(10_050, 1, near)],
    'a near cache that has yet to notice an outage': [fault, evict(), read(14_000, 1, near)],
    'an old value while the evict is queued': [fault, evict(failed), read(21_000, 1)],
    'a load that is shared in an outage': [evict(), engineError, joined(10_100)],
  };
  for (const [name, entries] of Object.entries(ALLOWED)) {
    it(`allows ${name}`, () => expect(violationsWith(...entries)).to.deep.equal([]));
  }

  const STALE = {
    'right after an evict': [evict(), read(10_001, 1)],
    'after an evict that went through during a fault': [fault, evict(), read(10_001, 1)],
    'in a near cache, long after the evict': [evict(), read(12_000, 1, near)],
    'in a near cache, late in an outage': [fault, evict(), read(19_000, 1, near)],
    "in a near cache, after the process's own evict": [evict(own), read(10_001, 1, near)],
    "after the process's own failed evict": [fault, evict({ ...failed, ...own }), read(10_001, 1)],
    'after a queued evict has had its time': [fault, evict(failed), read(26_000, 1)],
    'when only the first of two evicts was queued': [
      evict(failed),
      evict({ version: 3, end: 10_100 }),
      read(10_200, 1),
    ],
    'from a load that was joined with the engine up': [evict(), joined(10_100)],
    "from another process's load in an outage": [evict(), engineError, joined(10_100, 1)],
  };
  for (const [name, entries] of Object.entries(STALE)) {
    it(`reports an old value ${name}`, () => expect(violationsWith(...entries)).to.deep.equal(['stale value']));
  }

  it("reports another key's value, a hang and an unhandled rejection", () => {
    const rejection = { kind: 'problem', process: 0, at: 5, text: 'unhandled rejection: Error' };
    const entries = [read(1, 1, { key: 'other' }), read(2, 1, { end: 30_000 }), rejection];
    expect(violationsWith(...entries)).to.have.members(['wrong value', 'hang', 'unhandled rejection']);
  });

  it('reports memory that keeps growing or was not sampled, but not a warm-up or a spike', () => {
    expect(kindsIn([lateHit, ...memory((at) => 20 * at)])).to.deep.equal(['memory']);
    expect(kindsIn([lateHit])).to.deep.equal(['memory']);
    expect(kindsIn([lateHit, ...memory((at) => (at === 280_000 ? 1e9 : 500 * Math.min(at, 60_000)))])).to.deep.equal(
      [],
    );
  });

  it('reports a cache that has no hit after the last fault', () => {
    const miss = read(30_000, 2, { row: { key: 'k', version: 2, load: { process: 0, start: 30_000, end: 30_001 } } });
    expect(kindsIn([...memory(() => 1e7), read(100, 1), fault, miss])).to.deep.equal(['no recovery']);
  });
});
