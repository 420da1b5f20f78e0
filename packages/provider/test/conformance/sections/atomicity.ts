import { expect } from 'chai';
import { gate, nextTurn } from '../../../../../test/support/async.js';
import { contentOf, range, section, type Fixture } from '../fixture.js';

/** One cache through two managers; `at(n)` alternates between them. */
async function pairOf(fixture: Fixture, options = {}) {
  const cache = await fixture.cache(options);
  const twin = await fixture.twinOf(cache, options);
  return { cache, twin, at: (index: number) => (index % 2 ? twin : cache) };
}

async function increment(entry) {
  const count = (await entry.getValue()) ?? 0;
  await nextTurn();
  entry.setValue(count + 1);
  return count;
}

/** Starts a load of `k` that stays open until the test ends it. */
async function openLoad(cache) {
  const [started, result] = [gate(), gate()];
  const loading = cache.getOrLoad('k', () => (started.open(), result.promise));
  await started.promise;
  return (value: string) => (result.open(value), loading);
}

const INVALIDATIONS: Record<string, [act: (cache: any) => Promise<unknown>, leaves?: string]> = {
  put: [(cache) => cache.put('k', 'new'), 'new'],
  putAll: [(cache) => cache.putAll([['k', 'new']]), 'new'],
  remove: [(cache) => cache.remove('k')],
  'removeAll(keys)': [(cache) => cache.removeAll(['k'])],
  'removeAll()': [(cache) => cache.removeAll()],
  clear: [(cache) => cache.clear()],
  invoke: [(cache) => cache.invoke('k', (entry) => entry.remove())],
};

export const atomicity = section('atomicity', (rule) => {
  rule('ATM-1', 'concurrent increments through invoke lose nothing, on one manager and on two', async (fixture) => {
    const { cache, at } = await pairOf(fixture);
    expect(await Promise.all(range(50).map(() => cache.invoke('k', increment)))).to.have.members(range(50));
    await Promise.all(range(50).map((index) => at(index).invoke('k', increment)));
    expect(await cache.get('k')).to.equal(100);
  });

  rule('ATM-1', 'concurrent getAndPut calls form one chain', async (fixture) => {
    const { cache, at } = await pairOf(fixture);
    const replaced = await Promise.all(range(30).map((index) => at(index).getAndPut('k', index)));
    expect([...replaced, await cache.get('k')]).to.have.members([undefined, ...range(30)]);
  });

  rule('ATM-1', 'a put during a processor is not lost', async (fixture) => {
    const { cache, twin } = await pairOf(fixture);
    for (const other of [cache, twin]) {
      await cache.put('k', 1);
      const [reading, release] = [gate(), gate()];
      const invoking = cache.invoke('k', async (entry) => {
        const count = await entry.getValue();
        reading.open();
        await release.promise;
        entry.setValue(count + 1);
      });
      await reading.promise;
      const putting = other.getAndPut('k', 100);
      await cache.containsKey('another key');
      release.open();
      const [replaced] = await Promise.all([putting, invoking]);
      expect(await cache.get('k')).to.equal(replaced === 1 ? 101 : 100);
    }
  });

  rule(
    'ATM-1',
    'a load does not store between the look and the write of a write-through operation',
    async (fixture) => {
      const [writing, written] = [gate(), gate()];
      const cache = await fixture.cache({ writer: { write: () => (writing.open(), written.promise), delete() {} } });
      const finish = await openLoad(cache);
      const putting = cache.putIfAbsent('k', 'new');
      await writing.promise;
      await finish('loaded');
      expect(await cache.containsKey('k')).to.equal(false);
      written.open();
      expect([await putting, await cache.get('k')]).to.eql([true, 'new']);
    },
  );

  rule('ATM-1', 'a busy key holds up no other key', async (fixture) => {
    const cache = await fixture.cache();
    const release = gate();
    const invoking = cache.invoke('busy', () => release.promise);
    expect(await cache.invoke('k', increment)).to.equal(0);
    release.open('done');
    expect(await invoking).to.equal('done');
  });

  rule('ATM-1', 'concurrent misses share one load for each key', async (fixture) => {
    const { at } = await pairOf(fixture);
    const loaded: string[] = [];
    const load = async (key: string) => (loaded.push(key), await nextTurn(), `${key}!`);
    const keys = range(20).map((index) => (index < 10 ? 'a' : 'b'));
    const values = await Promise.all(keys.map((key, index) => at(index).getOrLoad(key, load)));
    expect(values).to.eql(keys.map((key) => `${key}!`));
    expect(loaded).to.have.members(['a', 'b']);
  });

  for (const [name, [invalidate, leaves]] of Object.entries(INVALIDATIONS)) {
    rule('ATM-1', `a load that began before ${name} does not store`, async (fixture) => {
      const { cache, twin } = await pairOf(fixture);
      for (const other of [cache, twin]) {
        await cache.clear();
        const finish = await openLoad(cache);
        await invalidate(other);
        await finish('stale');
        expect([await cache.get('k'), await twin.get('k')]).to.eql([leaves, leaves]);
      }
    });
  }

  rule('ATM-1', 'a call after a removal does not join a load that began before it', async (fixture) => {
    const { cache, twin } = await pairOf(fixture);
    for (const other of [cache, twin]) {
      await cache.clear();
      const finish = await openLoad(cache);
      await other.remove('k');
      expect(await other.getOrLoad('k', () => 'fresh')).to.equal('fresh');
      await finish('stale');
      expect(await cache.get('k')).to.equal('fresh');
    }
  });

  const RACES: Record<string, [before: string | undefined, attempt: (cache: any, index: number) => Promise<boolean>]> =
    {
      putIfAbsent: [undefined, (cache, index) => cache.putIfAbsent('k', index)],
      'replace(k, old, new)': ['old', (cache, index) => cache.replace('k', 'old', index)],
    };
  for (const [name, [before, attempt]] of Object.entries(RACES)) {
    rule('ATM-2', `of racing ${name} calls, one wins`, async (fixture) => {
      const { cache, at } = await pairOf(fixture);
      if (before) await cache.put('k', before);
      const wins = await Promise.all(range(20).map((index) => attempt(at(index), index)));
      expect(wins.filter(Boolean)).to.have.length(1);
      expect(await cache.get('k')).to.equal(wins.indexOf(true));
    });
  }

  rule('ATM-2', 'of racing removals, one wins', async (fixture) => {
    const { cache, at } = await pairOf(fixture);
    for (const expected of [[], ['old']] as const) {
      await cache.put('k', 'old');
      const wins = await Promise.all(range(20).map((index) => at(index).remove('k', ...expected)));
      expect(wins.filter(Boolean)).to.have.length(1);
    }
  });

  rule('ATM-3', 'bulk operations in opposite orders finish, each key whole', async (fixture) => {
    const record = {};
    const writer = { write: async ({ key, value }) => (await nextTurn(), (record[key] = value)), delete() {} };
    const { cache, twin } = await pairOf(fixture, { writer });
    const keys = range(12).map((index) => `k${index}`);
    await Promise.all([
      cache.putAll(keys.map((key) => [key, 'forwards'])),
      twin.putAll(keys.toReversed().map((key) => [key, 'backwards'])),
      cache.putAll(keys.toReversed().map((key) => [key, 'again'])),
    ]);
    expect(record).to.have.keys(keys);
    expect(await contentOf(cache)).to.eql(record);
  });
});
