import FakeTimers from '@sinonjs/fake-timers';
import { expect } from 'chai';
import { CacheEvict, CachePut, Cacheable, cached } from 'jcache';
import { failureOf, gate, nextTurn } from '../../../../test/support/async.js';
import { useCaching } from '../support.js';

describe('lifetimes, stale values and tags', () => {
  const world = useCaching();
  let runs;
  beforeEach(() => void (runs = 0));

  it("lets an operation's lifetime beat the cache's, whether shorter or longer", async () => {
    await world.open({ defaults: { timeToLive: '60s' } });
    const [short, long, usual] = ['1s', '2m', undefined].map((timeToLive) =>
      cached((id) => ++runs, { cacheNames: 'c', timeToLive }),
    );
    const read = () => [short('s'), long('l'), usual('u')];
    expect(read()).to.eql([1, 2, 3]);
    world.clock.advance(2000);
    expect(read()).to.eql([4, 2, 3]);
    world.clock.advance(60_000);
    expect(read()).to.eql([5, 2, 6]);
  });

  it('does not let reads carry an entry past its own lifetime in a cache with an idle time', async () => {
    await world.open({ defaults: { timeToIdle: 400 } });
    const find = cached((id) => ++runs, { timeToLive: 1000 });
    const seen = [0, 300, 300, 300, 100, 400].map((step) => (world.clock.advance(step), find(1)));
    expect(seen).to.eql([1, 1, 1, 1, 2, 3]);
  });

  it('takes the lifetime from the result, and stores nothing for zero', () => {
    const find = cached((seconds) => ({ seconds, run: ++runs }), { timeToLive: (result) => result.seconds * 1000 });
    const read = () => [0, 1, 5].map((seconds) => find(seconds).run);
    expect(read()).to.eql([1, 2, 3]);
    world.clock.advance(1000);
    expect(read()).to.eql([4, 5, 3]);
  });

  it('spreads lifetimes with jitter, and never lengthens one', async () => {
    const find = cached((id) => id, { cacheNames: 'c', timeToLive: 1000, jitter: 0.5 });
    for (let id = 0; id < 200; id++) find(id);
    const cache = await world.manager.getCache('c');
    const sizeAfter = (step) => (world.clock.advance(step), cache.size());
    expect(await sizeAfter(499)).to.equal(200);
    expect(await sizeAfter(251)).to.be.within(1, 199);
    expect(await sizeAfter(250)).to.equal(0);
  });

  it('serves a stale value during one background refresh, but not to the cache API', async () => {
    let next = gate();
    const find = cached((id) => (runs++, next.promise), { cacheNames: 'c', timeToLive: 100, staleWhileRevalidate: 50 });
    next.open('old');
    await find(1);
    next = gate();
    world.clock.advance(120);
    expect([await find(1), await find(1), runs]).to.eql(['old', 'old', 2]);
    const cache = await world.manager.getCache('c');
    expect([await cache.get(1), await cache.containsKey(1), await cache.size()]).to.eql([undefined, false, 0]);
    next.open('new');
    await nextTurn();
    expect([await find(1), runs]).to.eql(['new', 2]);

    world.clock.advance(150);
    next = gate();
    next.open('newer');
    expect(await find(1)).to.equal('newer');
  });

  it('keeps the stale value and warns once when refreshes fail', async () => {
    const find = cached(async (id) => (runs++ === 0 ? 'old' : Promise.reject(new Error('down'))), {
      timeToLive: 100,
      staleWhileRevalidate: 50,
    });
    await find(1);
    world.clock.advance(100);
    for (let round = 0; round < 3; round++) {
      expect(await find(1)).to.equal('old');
      await nextTurn();
    }
    expect(world.logger.lines.warn).to.have.length(1);
  });

  it('serves a stale value for a failure only within staleIfError, and never after an eviction', async () => {
    let source: () => any = () => 'old';
    const find = cached(async (id) => source(), { cacheNames: 'c', timeToLive: 100, staleIfError: 50 });
    await Promise.all([find(1), find(2)]);
    world.clock.advance(120);
    const failing = gate();
    source = () => failing.promise;
    const [first, joined, evicted] = [find(1), find(1), failureOf(find(2))];
    await (await world.manager.getCache('c')).remove(2);
    failing.fail(new Error('down'));
    expect([await first, await joined, (await evicted).message]).to.eql(['old', 'old', 'down']);
    world.clock.advance(30);
    expect((await failureOf(find(1))).message).to.equal('down');
  });

  it('evicts by tag across caches, or within the named ones', async () => {
    class Shop {
      @Cacheable({ cacheNames: 'products', tags: (id) => [`product:${id}`, 'all'] }) product(id) {}
      @Cacheable({ cacheNames: 'pages', tags: "'product:' + #id" }) page(id) {}
      @CachePut({ cacheNames: 'pages', tags: ['home'] }) home(id) {}
      @CacheEvict({ tags: "'product:' + #id" }) change(id) {}
      @CacheEvict({ cacheNames: 'pages', tags: (id) => `product:${id}` }) redesign(id) {}
    }
    const shop = new Shop();
    const keys = async () =>
      (await Promise.all(['products', 'pages'].map(world.entries))).map((all) => all.map(([key]) => key));
    for (const id of [1, 2, 3, 4]) {
      shop.product(id);
      shop.page(id);
    }
    shop.home(4);
    shop.change(1);
    shop.redesign(2);
    shop.change(4);
    expect(await keys()).to.eql([
      [2, 3],
      [3, 4],
    ]);
    await world.manager.evictTags('all', ['home']);
    expect(await keys()).to.eql([[], [3]]);
  });

  describe('under fake timers', () => {
    let timers;
    beforeEach(async () => {
      timers = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
      await world.open({ clock: undefined });
    });
    afterEach(() => timers.uninstall());

    it('expires entries', () => {
      const find = cached((id) => ++runs, { timeToLive: '10m' });
      expect([0, 599_999, 1].map((step) => (timers.tick(step), find(1)))).to.eql([1, 1, 2]);
      timers.runAll();
    });

    it('fails every caller of a load that passes its timeout, and keeps its late result out', async () => {
      const slow = gate();
      const find = cached(async (id) => (runs++ === 0 ? slow.promise : 'fresh'), { timeout: 100 });
      const failures = Promise.all([failureOf(find(1)), failureOf(find(1))]);
      await timers.tickAsync(100);
      expect((await failures).map(({ code }) => code)).to.eql(['JCACHE_LOAD_TIMEOUT', 'JCACHE_LOAD_TIMEOUT']);
      slow.open('late');
      await timers.tickAsync(0);
      expect(await find(1)).to.equal('fresh');
    });

    it('stops relying on a load that never settles, with one new run for all who waited', async () => {
      const find = cached(async (id) => (runs++ === 0 ? gate().promise : 'answer'));
      void find(1);
      const waiters = Promise.all([find(1), find(1), find(1)]);
      await timers.tickAsync(29_999);
      expect(runs).to.equal(1);
      await timers.tickAsync(1);
      expect([await waiters, runs]).to.eql([['answer', 'answer', 'answer'], 2]);
    });

    it('does not make a new caller wait for a load that is overdue already', async () => {
      const find = cached(async (id) => (runs++ === 0 ? gate().promise : 'answer'));
      void find(1);
      await timers.tickAsync(30_000);
      expect(await find(1)).to.equal('answer');
    });

    it('frees a load that waits for its own key', async () => {
      await world.open({ clock: undefined, defaults: { loadWaitLimit: '1s' } });
      const find = cached(async (id) => {
        await null;
        return runs++ === 0 ? `outer ${await find(id)}` : 'inner';
      });
      const result = find(1);
      await timers.tickAsync(1000);
      expect(await result).to.equal('outer inner');
    });

    it('still caches a source that is slower than the wait limit', async () => {
      const slow = gate();
      const find = cached(async (id) => (runs++ === 0 ? slow.promise : gate().promise));
      const first = find(1);
      await timers.tickAsync(30_000);
      void find(1);
      slow.open('slow');
      await first;
      expect([await find(1), runs]).to.eql(['slow', 2]);
    });
  });
});
