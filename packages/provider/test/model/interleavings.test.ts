// Calls overlap while a scheduler holds up their loaders, writers, processors and listeners. Whatever was seen must
// be what the reference model gives for some order of those calls: a cache's promise that each one is atomic.
import { CacheLoaderException } from '@jcache/cache-api';
import { expect } from 'chai';
import fc from 'fast-check';
import { nextTurn } from '../../../../test/support/async.js';
import { isLinearizable, type Step } from './linearization.js';
import { calls, modelOutcome, OPERATIONS, realOutcome, type Call, type Pause } from './operations.js';
import { ReferenceEntry } from './reference.js';
import { indexOf, keyOf, openSubject, searchOf, setups, type Setup } from './subject.js';

const KEY_COUNT = 2;
const LOOKUPS = ['get', 'getOrLoad'];
const OF_ALL_KEYS = ['advance', 'clear'];

interface Seen extends Call {
  start: number;
  end: number;
  outcome: unknown;
}

/** A run of a loader. Its value is its own, and it fails with that value as the cause, if it fails. */
interface Load {
  key: number;
  value: number;
  fails: boolean;
  started: number;
  finished: number;
}

async function record(setup: Setup, script: Call[], scheduler: fc.Scheduler) {
  let moment = 0;
  const history: Seen[] = [];
  const loads: Load[] = [];
  const pause: Pause = (result) => scheduler.schedule(Promise.resolve()).then(result);

  function load(key: unknown, fails = false) {
    const run = { key: indexOf(key), value: 100 + loads.length, fails, started: ++moment, finished: Infinity };
    loads.push(run);
    return pause(() => {
      run.finished = ++moment;
      if (fails) throw new CacheLoaderException('no', { cause: run.value });
      return run.value;
    });
  }

  const subject = await openSubject(setup, pause, load);
  const { cache, clock, manager } = subject;

  async function perform(call: Call) {
    const [key, seen] = [keyOf(call.key), { ...call, start: ++moment, end: Infinity, outcome: undefined as unknown }];
    history.push(seen);
    if (call.name === 'advance') clock.advance(call.value + 1);
    else if (call.name === 'clear') await cache.clear();
    else if (!LOOKUPS.includes(call.name))
      seen.outcome = await realOutcome(OPERATIONS[call.name].real(cache, key, call, pause));
    else {
      const result = call.name === 'get' ? cache.get(key) : cache.getOrLoad(key, () => load(key, call.value === 1));
      seen.outcome = await result.catch((error) => error.cause.cause ?? error.cause);
    }
    seen.end = ++moment;
  }

  try {
    const running = script.map((call) => scheduler.schedule(Promise.resolve(call)).then(perform));
    for (await nextTurn(); scheduler.count() > 0; await nextTurn()) await scheduler.waitNext(1);
    expect(
      history.filter(({ end }) => end === Infinity),
      'the calls that hang',
    ).to.eql([]);
    await Promise.all(running);
    for (let key = 0; key < KEY_COUNT; key++) await perform({ name: 'containsKey', key, value: 0, expected: 0 });
    const left: unknown[] = [];
    for await (const { key, value } of cache) left[indexOf(key)] = value;
    return { ...subject, history, loads, left };
  } finally {
    await manager.close();
  }
}

function stepsOf(history: Seen[], loads: Load[], setup: Setup): Step[] {
  const callersOf = (load: Load) =>
    history.filter(({ name, outcome }) => LOOKUPS.includes(name) && outcome === load.value);
  const endOf = (load: Load) => Math.min(...callersOf(load).map(({ end }) => end));
  const changes = history.filter(({ name }) => name === 'clear' || (name in OPERATIONS && !OPERATIONS[name].readOnly));
  /** A change may cost a load its right to store as soon as it starts, and even if it comes to nothing. */
  const isDisturbed = (load: Load) => changes.some(({ start, end }) => start < endOf(load) && end > load.started);
  const loadOf = (value: unknown) => loads.find((load) => load.value === value);

  function lookUp(entry: ReferenceEntry, { name, outcome, start, end }: Seen) {
    const found = entry.read();
    if (found !== undefined || (name === 'get' && !setup.readThrough)) return found === outcome;
    const [load, running] = [loadOf(outcome), loadOf(entry.loading)];
    if (!load || load === running) return Boolean(load);
    entry.loading = load.value;
    return load.started > start && load.started < end && (!running || isDisturbed(running));
  }

  function agrees(entry: ReferenceEntry, seen: Seen) {
    if (LOOKUPS.includes(seen.name)) return lookUp(entry, seen);
    if (seen.name in OPERATIONS) return modelOutcome(() => OPERATIONS[seen.name].model(entry, seen)) === seen.outcome;
    if (seen.name === 'clear') entry.clear();
    else entry.now += seen.value + 1;
    return true;
  }

  function finish(entry: ReferenceEntry, load: Load) {
    if (entry.loading !== load.value) return [entry];
    entry.loading = undefined;
    if (load.fails) return [entry];
    const dropped = entry.copy();
    if (entry.value === undefined) entry.store(load.value);
    return isDisturbed(load) ? [entry, dropped] : [entry];
  }

  /** The calls that can end an entry without waiting for its key. A read can, where it gives a lifetime of zero. */
  const endings = [...OF_ALL_KEYS, ...(setup.times.includes(0) ? LOOKUPS : [])];

  function stepsOfCall(seen: Seen): Step[] {
    const { name, start, end } = seen;
    const label = `${name}(${seen.value}, expecting ${seen.expected}) gave ${seen.outcome}`;
    const interrupted = history.some(
      (other) => endings.includes(other.name) && other.start > start && other.start < end,
    );
    if (!setup.writeThrough || !interrupted || !(name in OPERATIONS)) {
      return [{ start, end, label, apply: (entry) => (agrees(entry, seen) ? [entry] : []) }];
    }
    // The one exception: what the writer was told is applied, even if the entry expired or was cleared meanwhile.
    function tellWriter(entry: ReferenceEntry) {
      const after = entry.copy();
      if (!agrees(after, seen)) return [];
      if (after.written.length === entry.written.length) return [after];
      return entry.owedBy ? [] : [Object.assign(entry, { written: after.written, owedBy: start })];
    }
    function follow(entry: ReferenceEntry) {
      if (entry.owedBy !== start) return [entry];
      const [, value] = entry.written.at(-1)!.split(' ');
      if (value === undefined) entry.drop();
      else entry.store(Number(value));
      return [Object.assign(entry, { owedBy: undefined })];
    }
    return [tellWriter, follow].map((apply) => ({ start, end, label: `${label}: ${apply.name}`, apply }));
  }

  return [
    ...history.flatMap(stepsOfCall),
    ...loads.map((load) => ({
      start: load.finished,
      end: endOf(load),
      label: `load ${load.value}, begun at ${load.started}, ${load.fails ? 'fails' : 'ends'}`,
      apply: (entry) => finish(entry, load),
    })),
  ];
}

async function check(setup: Setup, script: Call[], scheduler: fc.Scheduler) {
  const { history, loads, told, entries, left } = await record(setup, script, scheduler);
  for (let key = 0; key < KEY_COUNT; key++) {
    const own = history.filter((seen) => seen.key === key || OF_ALL_KEYS.includes(seen.name));
    const steps = stepsOf(
      own,
      loads.filter((load) => load.key === key),
      setup,
    );
    const logs = setup.listener === 'none' ? ['written'] : ['written', 'events'];
    const fits = isLinearizable(steps, entries[key], {
      plausible: (entry) => logs.every((log) => entry[log].every((line, index) => line === told[key][log][index])),
      complete: (entry) =>
        !entry.owedBy && entry.value === left[key] && logs.every((log) => entry[log].length === told[key][log].length),
    });
    const story = steps.map(({ start, end, label }) => `${start}-${end} ${label}`).join('\n');
    expect(
      fits,
      `No order explains key ${key}:\n${story}\nIt holds ${left[key]}. ${JSON.stringify(told[key])}\n`,
    ).to.equal(true);
  }
}

describe('interleaved calls', () => {
  const names = [...Object.keys(OPERATIONS), ...LOOKUPS, ...LOOKUPS, ...LOOKUPS];
  const MIXES = {
    'a still clock': names,
    'clock steps and clears': [...names, 'clear', 'advance', 'advance', 'advance'],
  };

  for (const [title, mix] of Object.entries(MIXES)) {
    it(`are each atomic, and no overtaken load stores, with ${title}`, () => {
      const scripts = fc.array(calls(mix, KEY_COUNT), { maxLength: 14, size: 'max' });
      return fc.assert(fc.asyncProperty(setups, scripts, fc.scheduler(), check), searchOf(600));
    });
  }

  it('are judged by a checker that refuses a load which undid a put', () => {
    const setup = { readThrough: true, times: [3, 3] } as Setup;
    const call = { key: 0, value: 2, expected: 0 };
    const history = [
      { ...call, name: 'get', start: 1, end: 6, outcome: 100 },
      { ...call, name: 'put', start: 3, end: 4, outcome: undefined },
    ];
    const steps = stepsOf(history, [{ key: 0, value: 100, fails: false, started: 2, finished: 5 }], setup);
    const canLeave = (value: number) =>
      isLinearizable(steps, new ReferenceEntry({ creation: Infinity, writeThrough: false }), {
        plausible: () => true,
        complete: (entry) => entry.value === value,
      });
    expect([canLeave(2), canLeave(100)]).to.eql([true, false]);
  });
});
