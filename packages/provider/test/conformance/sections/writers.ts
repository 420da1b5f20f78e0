import { CacheWriterException, MutableConfiguration } from '@jcache/cache-api';
import { expect } from 'chai';
import { gate, nextTurn } from '../../../../../test/support/async.js';
import { contentOf, countsOf, fails, range, section, throwing } from '../fixture.js';
import { SpyListener, SpyWriter } from '../spies.js';

/** Every change of a cache that holds `k=old` and not `absent`. */
const CHANGES: ((cache: any) => Promise<unknown>)[] = [
  (cache) => cache.put('k', 'new'),
  (cache) => cache.put('absent', 'new'),
  (cache) => cache.getAndPut('k', 'new'),
  (cache) => cache.putAll([['k', 'new']]),
  (cache) => cache.putIfAbsent('absent', 'new'),
  (cache) => cache.replace('k', 'new'),
  (cache) => cache.replace('k', 'old', 'new'),
  (cache) => cache.getAndReplace('k', 'new'),
  (cache) => cache.remove('k'),
  (cache) => cache.remove('k', 'old'),
  (cache) => cache.getAndRemove('k'),
  (cache) => cache.removeAll(['k']),
  (cache) => cache.removeAll(),
  (cache, iterator = cache.iterator()) => iterator.next().then(() => iterator.remove()),
];

const ABC = { a: 'old', b: 'old', c: 'old' };
const BATCHES: Record<string, [act: (cache: any) => Promise<void>, event: string, leaves: object]> = {
  putAll: [(cache) => cache.putAll(Object.keys(ABC).map((key) => [key, 'new'])), 'updated b=new', { ...ABC, b: 'new' }],
  'removeAll(keys)': [(cache) => cache.removeAll(Object.keys(ABC)), 'removed b=old', { a: 'old', c: 'old' }],
  'removeAll()': [(cache) => cache.removeAll(), 'removed b=old', { a: 'old', c: 'old' }],
};

export const writers = section('writers', (rule) => {
  rule('WRT-1', 'the writer runs only with write-through on', async (fixture) => {
    const writer = new SpyWriter();
    for (const settings of [
      { writer, writeThrough: false },
      new MutableConfiguration().setCacheWriterFactory(() => writer),
    ]) {
      const cache = await fixture.cache(settings);
      for (const change of CHANGES) await cache.put('k', 'old').then(() => change(cache));
    }
    expect(writer.calls).to.eql([]);
  });

  rule('WRT-2', 'under contention the writer and the cache see one order, one call each', async (fixture) => {
    const written: number[] = [];
    let busy = false;
    const write = async ({ value }) => {
      expect(busy, 'another call of the writer is running').to.equal(false);
      busy = true;
      for (let turns = value % 3; turns >= 0; turns--) await nextTurn();
      busy = false;
      written.push(value);
    };
    const options = { writer: { write, delete() {} } };
    const cache = await fixture.cache(options);
    const caches = [cache, await fixture.twinOf(cache, options)];
    const replaced = await Promise.all(range(20).map((index) => caches[index % 2].getAndPut('k', index)));
    expect(written).to.have.members(range(20));
    expect([...written.map((value) => replaced[value]), await cache.get('k')]).to.eql([undefined, ...written]);
  });

  rule('WRT-2', 'a change does not show before its writer has finished', async (fixture) => {
    const [started, finish] = [gate(), gate()];
    const cache = await fixture.cache({ writer: { write: () => (started.open(), finish.promise), delete() {} } });
    const putting = cache.put('k', 'new');
    await started.promise;
    expect(await cache.size()).to.equal(0);
    finish.open();
    await putting;
    expect(await cache.get('k')).to.equal('new');
  });

  rule('WRT-3', "a writer's failure changes nothing", async (fixture) => {
    const [writer, listener] = [new SpyWriter(), new SpyListener()];
    const cache = await fixture.filled({ k: 'old' }, { writer, listeners: [listener.synchronous], statistics: true });
    cache.getStatistics().clear();
    writer.failure = new Error('no');
    for (const change of CHANGES) {
      expect((await fails(change(cache), CacheWriterException, String(change))).cause).to.equal(writer.failure);
    }
    expect(countsOf(cache)).not.to.have.any.keys('puts', 'removals');
    expect(await contentOf(cache)).to.eql({ k: 'old' });
    writer.failure = undefined;
    expect(await listener.drain(cache, 'k', 'absent')).to.eql(['created k=old']);
  });

  rule('WRT-4', 'batch writers get an array that they may empty', async (fixture) => {
    const batches: unknown[][] = [];
    const writeAll = (entries) =>
      batches.push(entries.splice(0).map((entry) => `${entry.getKey()}=${entry.getValue()}`));
    const deleteAll = (keys) => batches.push(keys.splice(0));
    const cache = await fixture.cache({ writer: { write() {}, delete() {}, writeAll, deleteAll } });
    await cache.putAll(Object.entries(ABC));
    await cache.removeAll(Object.freeze(['a', 'b']));
    expect(batches.map((batch) => batch.sort())).to.eql([
      ['a=old', 'b=old', 'c=old'],
      ['a', 'b'],
    ]);
    expect(await contentOf(cache)).to.eql({ c: 'old' });
  });

  for (const [name, [act, event, leaves]] of Object.entries(BATCHES)) {
    rule('WRT-5', `${name} applies what a failing batch completed`, async (fixture) => {
      const cause = new Error('no');
      const completeOnlyB = async (items: any[]) => {
        items.splice(
          items.findIndex((item) => (item.key ?? item) === 'b'),
          1,
        );
        throw cause;
      };
      const listener = new SpyListener();
      const writer = { write() {}, delete() {}, writeAll: completeOnlyB, deleteAll: completeOnlyB };
      const cache = await fixture.filled(ABC, { writer, listeners: [listener.synchronous], statistics: true });
      cache.getStatistics().clear();

      expect((await fails(act(cache), CacheWriterException)).cause).to.equal(cause);
      expect(countsOf(cache)).to.eql(name === 'putAll' ? { puts: 1 } : { removals: 1 });
      expect(await contentOf(cache)).to.eql(leaves);
      const events = await listener.drain(cache, ...Object.keys(ABC));
      expect(events.filter((call) => !call.startsWith('created'))).to.eql([event]);
    });

    rule('WRT-5', `${name} keeps in step with a writer that has no batch methods`, async (fixture) => {
      const record: Record<string, unknown> = {};
      const refuse = (key: string) => armed && key === 'b' && throwing(new Error('no'))();
      let armed = false;
      const writer = {
        write: ({ key, value }) => (refuse(key), (record[key] = value)),
        delete: (key) => (refuse(key), delete record[key]),
      };
      const cache = await fixture.filled(ABC, { writer });
      armed = true;
      await fails(act(cache), CacheWriterException);
      expect(await contentOf(cache))
        .to.eql(record)
        .and.include({ b: 'old' });
    });
  }

  rule('WRT-6', 'an entry that the writer got is unaffected by later changes', async (fixture) => {
    const entries: any[] = [];
    const cache = await fixture.cache({ writer: { write: (entry) => entries.push(entry), delete() {} } });
    await cache.put('k', { list: [1] });
    await cache.invoke('k', (entry) => entry.setValue({ list: [2] }));
    await cache.invoke('k', (entry) => {
      entry.value.list.push(3);
      entry.setValue(entry.value);
    });
    await cache.remove('k');
    expect(entries.map((entry) => [entry.getKey(), ...entry.getValue().list].join())).to.eql(['k,1', 'k,2', 'k,2,3']);
  });
});
