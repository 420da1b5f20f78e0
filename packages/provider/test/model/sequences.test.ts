import { expect } from 'chai';
import fc from 'fast-check';
import { nextTurn } from '../../../../test/support/async.js';
import { calls, modelOutcome, OPERATIONS, realOutcome, WRITER_FAILED, type Call, type Pause } from './operations.js';
import type { ReferenceEntry } from './reference.js';
import { indexOf, KEY_COUNT, keyOf, openSubject, searchOf, setups, type Setup } from './subject.js';

/** The loader has nothing for the first key. */
const loadedFor = (index: number) => (index === 0 ? undefined : 10 + index);

async function play(setup: Setup, script: Call[], pause: Pause) {
  const loader = (key: unknown) => pause(() => loadedFor(indexOf(key)));
  const { manager, cache, clock, told, entries } = await openSubject(setup, pause, loader);
  const allKeys = () => entries.map((_, index) => keyOf(index));

  function fill(entry: ReferenceEntry, value: number | undefined) {
    if (value !== undefined) entry.store(value);
    return value;
  }
  /** What `getOrLoad` stores counts as a put, unlike what the cache's own loader does. */
  function putLoaded(entry: ReferenceEntry, value: number) {
    if (entry.store(value)) entry.counts.puts++;
    return value;
  }
  const readThrough = (entry: ReferenceEntry, index: number) =>
    entry.read() ?? (setup.readThrough ? fill(entry, loadedFor(index)) : undefined);
  const forAll = (change: (entry: ReferenceEntry, index: number) => unknown) => void entries.forEach(change);

  function stepsOf({ name, key: index, value, expected }: Call): [real: () => Promise<unknown>, model: () => unknown] {
    const [key, entry, args] = [keyOf(index), entries[index], { value, expected }];
    switch (name) {
      case 'advance':
        return [async () => clock.advance(value + 1), () => forAll((each) => (each.now += value + 1))];
      case 'get':
        return [() => cache.get(key), () => readThrough(entry, index)];
      case 'getValue':
        return [() => cache.invoke(key, (mutable) => mutable.getValue()), () => readThrough(entry, index)];
      case 'getOrLoad':
        return [() => cache.getOrLoad(key, () => pause(() => value)), () => entry.read() ?? putLoaded(entry, value)];
      case 'getAll': {
        const keys = allKeys();
        return [
          () => cache.getAll(keys).then((found) => keys.map((each) => found.get(each))),
          () => entries.map(readThrough),
        ];
      }
      case 'loadAll': {
        const wanted = (each: ReferenceEntry) => setup.readThrough && (value > 1 || each.value === undefined);
        return [
          () => cache.loadAll(allKeys(), value > 1),
          () => forAll((each, at) => wanted(each) && fill(each, loadedFor(at))),
        ];
      }
      case 'iterate':
        return [iterate, () => entries.map((each) => (each.value === undefined ? undefined : each.read()))];
      case 'removeEverything':
        return [() => cache.removeAll(), () => forAll((each) => each.value !== undefined && each.remove())];
      case 'clear':
        return [() => cache.clear(), () => forAll((each) => each.clear())];
      case 'size':
        return [() => cache.size(), () => entries.filter((each) => each.value !== undefined).length];
      default:
        return [() => OPERATIONS[name].real(cache, key, args, pause), () => OPERATIONS[name].model(entry, args)];
    }
  }

  async function iterate() {
    const values: unknown[] = entries.map(() => undefined);
    for await (const { key, value } of cache) values[indexOf(key)] = value;
    return values;
  }

  try {
    for (const call of [...script, { name: 'iterate', key: 0, value: 0, expected: 0 }]) {
      const [real, model] = stepsOf(call);
      const outcome = await realOutcome(real());
      expect(outcome, `the result of ${call.name}`).to.eql(modelOutcome(model));

      // JSR-107 does not say whether a look-up counts when the write after it fails.
      const { hits, misses, puts, removals } = cache.getStatistics().toJSON();
      for (const [name, count] of Object.entries({
        puts,
        removals,
        ...(outcome !== WRITER_FAILED && { hits, misses }),
      })) {
        const modelled = entries.reduce((sum, { counts }) => sum + counts[name], 0);
        expect(count, `the ${name} of ${call.name}`).to.equal(setup.statistics ? modelled : 0);
      }
      cache.getStatistics().clear();
      forAll((each) => (each.counts = { hits: 0, misses: 0, puts: 0, removals: 0 }));
    }
    await nextTurn();
    expect(told).to.eql(
      entries.map(({ written, events }) => ({ written, events: setup.listener === 'none' ? [] : events })),
    );
  } finally {
    await manager.close();
  }
}

const READS = ['get', 'getValue', 'getOrLoad', 'getAll', 'loadAll', 'iterate', 'size'];
const NAMES = [...Object.keys(OPERATIONS), ...READS, 'removeEverything', 'clear', ...Array(6).fill('advance')];

const PAUSES: Record<string, Pause> = {
  synchronous: (result) => result(),
  asynchronous: (result) => Promise.resolve().then(result),
};

describe('random sequences of operations and clock steps', () => {
  for (const [kind, pause] of Object.entries(PAUSES)) {
    it(`agree with the reference model, with ${kind} loaders, writers, processors and listeners`, () => {
      const scripts = fc.array(calls(NAMES, KEY_COUNT), { maxLength: 50, size: 'max' });
      return fc.assert(
        fc.asyncProperty(setups, scripts, (setup, script) => play(setup, script, pause)),
        searchOf(400),
      );
    });
  }
});
