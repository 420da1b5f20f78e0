import { CacheLoaderException, EntryProcessorException, MutableConfiguration } from '@jcache/cache-api';
import { expect } from 'chai';
import { failureOf, gate, nextTurn } from '../../../../../test/support/async.js';
import { contentOf, fails, NULLISH, section, throwing } from '../fixture.js';
import { SpyLoader, SpyWriter } from '../spies.js';

const readValue = (entry) => entry.getValue();

export const loaders = section('loaders', (rule) => {
  rule('LDR-1', 'with read-through off, only loadAll loads', async (fixture) => {
    const loader = new SpyLoader({ k: 'loaded' });
    for (const settings of [
      { loader, readThrough: false },
      new MutableConfiguration<any, any>().setCacheLoaderFactory(() => loader),
    ]) {
      const cache = await fixture.cache(settings);
      const answers = [await cache.get('k'), await cache.getAll(['k']), await cache.invoke('k', readValue)];
      expect([answers, loader.take()]).to.eql([[undefined, new Map(), undefined], []]);
      await cache.loadAll(['k'], false);
      expect([await cache.get('k'), loader.take()]).to.eql(['loaded', ['loadAll k']]);
    }
  });

  rule('LDR-2', 'a nullish or missing result is not stored, and is no error', async (fixture) => {
    const source = { null: null, undefined: undefined, found: 'loaded' };
    const keys = [...Object.keys(source), 'missing'];
    for (const loader of [new SpyLoader(source), (key) => source[key]]) {
      const cache = await fixture.cache({ loader });
      expect([await cache.get('null'), await cache.invoke('null', readValue)]).to.eql([undefined, undefined]);
      expect(await cache.getAll(keys)).to.eql(new Map([['found', 'loaded']]));
      await cache.put('null', 'kept');
      await cache.loadAll(keys, true);
      expect(await contentOf(cache)).to.eql({ found: 'loaded', null: 'kept' });
    }
  });

  rule('LDR-2', 'a nullish batch, or a nullish result in getOrLoad, stores nothing', async (fixture) => {
    for (const nothing of NULLISH) {
      const cache = await fixture.cache({ loader: { load: () => nothing, loadAll: () => nothing } });
      await cache.loadAll(['k'], true);
      expect(await cache.getOrLoad('k', () => nothing)).to.equal(nothing);
      expect(await cache.size()).to.equal(0);
    }
  });

  rule('LDR-3', 'loaded values never reach the writer', async (fixture) => {
    const writer = new SpyWriter();
    const cache = await fixture.cache({ loader: (key) => `${key}!`, writer });
    await cache.get('a');
    await cache.getAll(['b']);
    await cache.loadAll(['c'], true);
    await cache.invoke('d', readValue);
    await cache.getOrLoad('e', () => 'e!');
    expect(await contentOf(cache)).to.eql({ a: 'a!', b: 'b!', c: 'c!', d: 'd!', e: 'e!' });
    expect(writer.calls).to.eql([]);
  });

  rule('LDR-4', "a loader's failure is a CacheLoaderException, and is not cached", async (fixture) => {
    const cause = new Error('no');
    for (const fail of [throwing(cause), () => Promise.reject(cause)]) {
      const loader: any = { load: fail, loadAll: fail };
      const cache = await fixture.cache({ loader });
      for (const call of [() => cache.get('k'), () => cache.getAll(['k']), () => cache.loadAll(['k'], true)]) {
        expect((await fails(call(), CacheLoaderException)).cause).to.equal(cause);
      }
      const inProcessor = await fails(cache.invoke('k', readValue), EntryProcessorException);
      expect(inProcessor.cause).to.be.instanceOf(CacheLoaderException);
      expect(await failureOf(cache.getOrLoad('l', fail))).to.equal(cause);
      expect(await cache.size()).to.equal(0);
      loader.load = () => 'loaded';
      expect(await cache.get('k')).to.equal('loaded');
    }
  });

  rule('LDR-5', 'loadAll settles when the loading has ended', async (fixture) => {
    const [started, result] = [gate(), gate()];
    const cache = await fixture.cache({ loader: { load() {}, loadAll: () => (started.open(), result.promise) } });
    let settled = false;
    const loading = cache.loadAll(['k'], false).then(() => (settled = true));
    await started.promise;
    await nextTurn();
    expect(settled).to.equal(false);
    result.open([['k', 'loaded']]);
    await loading;
    expect(await contentOf(cache)).to.eql({ k: 'loaded' });
  });

  const SLOW_LOADS: Record<string, (cache: any) => Promise<unknown>> = {
    get: (cache) => cache.get('put'),
    getAll: (cache) => cache.getAll(['put', 'removed']),
    loadAll: (cache) => cache.loadAll(['put', 'removed'], false),
    'a replacing loadAll': (cache) => cache.loadAll(['put', 'removed'], true),
  };
  for (const [name, load] of Object.entries(SLOW_LOADS)) {
    rule('LDR-5', `${name} does not undo a change made while it loaded`, async (fixture) => {
      const [started, result] = [gate(), gate()];
      const cache = await fixture.cache({ loader: () => (started.open(), result.promise) });
      const twin = await fixture.twinOf(cache);
      const loading = load(cache);
      await started.promise;
      await twin.put('put', 'new');
      await twin.remove('removed');
      result.open('stale');
      await loading;
      expect(await contentOf(cache)).to.eql({ put: 'new' });
    });
  }

  rule('LDR-6', 'without a loader, loadAll loads nothing and succeeds', async (fixture) => {
    const cache = await fixture.filled({ k: 'old' });
    await cache.loadAll(['k', 'l'], true);
    expect(await contentOf(cache)).to.eql({ k: 'old' });
  });
});
