import { EntryProcessorException } from '@jcache/cache-api';
import { expect } from 'chai';
import { nextTurn } from '../../../../../test/support/async.js';
import { contentOf, countsOf, fails, NULLISH, section, throwing } from '../fixture.js';
import { SpyListener, SpyLoader, SpyPolicy, SpyWriter } from '../spies.js';

export const processors = section('entry processors', (rule) => {
  rule('EPR-1', 'a processor gets the entry and the arguments, and gives the result', async (fixture) => {
    const cache = await fixture.filled({ k: 'v' });
    const describe = (entry, ...args) => [entry.key, entry.getKey(), entry.value, entry.getValue(), ...args];
    const forms = [describe, async (entry, ...args) => describe(entry, ...args), { process: describe }];
    for (const processor of forms)
      expect(await cache.invoke('k', processor, 1, null)).to.eql(['k', 'k', 'v', 'v', 1, null]);
  });

  rule('EPR-2', 'only the net effect applies, after the processor has finished', async (fixture) => {
    const [writer, listener, expiryPolicy] = [new SpyWriter(), new SpyListener(), new SpyPolicy()];
    const cache = await fixture.cache({ writer, expiryPolicy, listeners: [listener.synchronous], statistics: true });
    await cache.invoke('k', async (entry) => {
      entry.setValue(1);
      entry.remove();
      entry.setValue(2);
      await nextTurn();
      entry.setValue(3);
      expect([await cache.size(), writer.calls, listener.calls]).to.eql([0, [], []]);
    });
    expect([writer.calls, countsOf(cache)]).to.eql([['write k=3'], { misses: 1, puts: 1 }]);
    expect([...new Set(expiryPolicy.calls)]).to.eql(['creation']);
    expect(await listener.drain(cache, 'k')).to.eql(['created k=3']);
  });

  rule('EPR-3', 'exists never loads, and the entry shows pending changes', async (fixture) => {
    const loader = new SpyLoader({ k: 'loaded' });
    const cache = await fixture.cache({ loader });
    const seen = await cache.invoke('k', (entry) => {
      const states: unknown[] = [entry.exists()];
      entry.setValue('new');
      states.push(entry.exists(), entry.getValue());
      entry.remove();
      return [...states, entry.exists(), entry.getValue()];
    });
    expect(seen).to.eql([false, true, 'new', false, undefined]);
    expect(loader.calls).to.eql([]);
  });

  rule('EPR-4', 'only the first getValue of an absent, unchanged entry loads', async (fixture) => {
    const loader = new SpyLoader({ found: 'loaded', removed: 'loaded', present: 'loaded' });
    const cache = await fixture.filled({ present: 'old' }, { loader });
    const readTwice = async (entry) => [await entry.getValue(), await entry.getValue(), entry.exists()];
    expect(await cache.invoke('found', readTwice)).to.eql(['loaded', 'loaded', true]);
    expect(await cache.invoke('missing', readTwice)).to.eql([undefined, undefined, false]);
    for (const key of ['removed', 'present']) {
      expect(await cache.invoke(key, (entry) => (entry.remove(), entry.getValue()))).to.equal(undefined);
    }
    expect(loader.calls).to.eql(['load found', 'load missing']);
  });

  rule('EPR-5', "the entry's final state decides what happens", async (fixture) => {
    const cases: [present: boolean, steps: string, written: string[], event: string[]][] = [
      [true, 'set get', ['write k=new'], ['updated k=new']],
      [true, 'get remove', ['delete k'], ['removed k=old']],
      [true, 'remove get', ['delete k'], ['removed k=old']],
      [true, 'remove set remove', ['delete k'], ['removed k=old']],
      [false, 'get set', ['write k=new'], ['created k=new']],
      [false, 'remove set', ['write k=new'], ['created k=new']],
      [false, 'get set remove', [], []],
      [false, 'set remove get', [], []],
      [false, 'set remove remove', ['delete k'], []],
      [false, 'set remove set', ['write k=new'], ['created k=new']],
    ];
    const STEPS = { get: (e) => e.getValue(), set: (e) => e.setValue('new'), remove: (e) => e.remove() };
    const [writer, listener] = [new SpyWriter(), new SpyListener()];
    const cache = await fixture.cache({ loader: () => 'loaded', writer, listeners: [listener.synchronous] });
    for (const [present, steps, written, events] of cases) {
      await cache.clear();
      if (present) await cache.put('k', 'old');
      writer.take();
      await cache.invoke('k', async (entry) => {
        for (const step of steps.split(' ')) await STEPS[step](entry);
      });
      expect(writer.take(), steps).to.eql(written);
      expect(await listener.drain(cache, 'k'), steps).to.eql([...(present ? ['created k=old'] : []), ...events]);
    }
  });

  rule('EPR-6', 'what a processor throws is wrapped, and the entry stays as it was', async (fixture) => {
    const writer = new SpyWriter();
    const cache = await fixture.filled({ k: { list: [1] } }, { writer });
    writer.take();
    for (const cause of [new RangeError('no'), 'text']) {
      const spoil = (entry) => {
        entry.getValue().list.push(2);
        entry.setValue('new');
        throw cause;
      };
      for (const processor of [spoil, async (entry) => (await nextTurn(), spoil(entry))]) {
        expect((await fails(cache.invoke('k', processor), EntryProcessorException)).cause).to.equal(cause);
      }
    }
    expect([await contentOf(cache), writer.calls]).to.eql([{ k: { list: [1] } }, []]);
  });

  rule('EPR-7', 'setValue refuses a nullish value', async (fixture) => {
    const cache = await fixture.filled({ k: 'old' });
    for (const nothing of NULLISH) {
      const uncaught = cache.invoke('k', (entry) => entry.setValue(nothing));
      expect((await fails(uncaught, EntryProcessorException)).cause).to.be.instanceOf(TypeError);
      await cache.invoke('k', (entry) => fails(() => entry.setValue(nothing), TypeError));
    }
    expect(await cache.get('k')).to.equal('old');
  });

  rule('EPR-8', 'invokeAll works on each key, and leaves out nullish results', async (fixture) => {
    const cache = await fixture.filled({ a: 0, b: 2 }, { statistics: true });
    const add = (entry, step: number) => {
      const count = entry.getValue();
      entry.setValue((count ?? 0) + step);
      return entry.key === 'd' ? null : count;
    };
    const results = await cache.invokeAll(['a', 'b', 'c', 'd', 'a'], add, 10);
    expect(Object.fromEntries([...results].map(([key, result]) => [key, result.get()]))).to.eql({ a: 0, b: 2 });
    expect(countsOf(cache)).to.eql({ hits: 2, misses: 2, puts: 6 });
    expect(await contentOf(cache)).to.eql({ a: 10, b: 12, c: 10, d: 10 });
  });

  rule('EPR-9', "one key's failure stays in its result", async (fixture) => {
    const cache = await fixture.cache();
    const cause = new Error('no');
    const results = await cache.invokeAll(['a', 'bad', 'c'], (entry) => {
      entry.setValue('new');
      return entry.key === 'bad' ? throwing(cause)() : 'done';
    });
    expect([results.get('a')!.get(), results.get('c')!.get()]).to.eql(['done', 'done']);
    expect((await fails(() => results.get('bad')!.get(), EntryProcessorException)).cause).to.equal(cause);
    expect(await contentOf(cache)).to.eql({ a: 'new', c: 'new' });
  });
});
