import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { CacheEvict, CachePut, Cacheable, SimpleKey } from 'jcache';
import { failureOf, gate } from '../../../../test/support/async.js';
import { useCaching } from '../support.js';

describe('a method that has been called before', () => {
  const world = useCaching();

  function service() {
    let runs = 0;
    class Service {
      @Cacheable({ cacheNames: 'c', timeToLive: 100 }) async find(...args) {
        return `${args.join()} run ${++runs}`;
      }
      @CachePut({ cacheNames: 'c', key: (id) => id }) async save(id, value) {
        return value;
      }
      @CacheEvict('c') remove(id) {}
      @Cacheable('c') compute(id, evicted) {
        if (evicted !== undefined) this.remove(new SimpleKey(evicted, evicted));
        return ++runs;
      }
    }
    return new Service();
  }
  const thrice = async (call) => [await call(), await call(), await call()];

  it('never hands out the promise of a replaced, expired or displaced value', async () => {
    await world.open({ caches: { c: { maxEntries: 1, evictionPolicy: 'LRU' } } });
    const own = service();
    expect(await thrice(() => own.find(1))).to.eql(Array(3).fill('1 run 1'));
    await own.save(1, 'saved');
    expect(await thrice(() => own.find(1))).to.eql(Array(3).fill('saved'));
    for (const id of [2, 3]) expect(await thrice(() => own.find(id))).to.eql(Array(3).fill(`${id} run ${id}`));
    world.clock.advance(100);
    expect(await thrice(() => own.find(3))).to.eql(Array(3).fill('3 run 4'));
  });

  it('gives each caller a copy when the cache stores by value', async () => {
    await world.open({ defaults: { storeByValue: true } });
    class Service {
      @Cacheable('c') async find(id, nested) {
        return nested ? { list: [id] } : { id };
      }
    }
    for (let turn = 0; turn < 4; turn++) {
      expect((await new Service().find(1, false)).id++).to.equal(1);
      expect((await new Service().find(1, true)).list.push(0)).to.equal(2);
    }
  });

  it('keys its arguments as a SimpleKey does', async () => {
    const own = service();
    const lists = [[0], [], [null], [undefined], [1, 'a'], [-0, NaN], ['a', 'b', true], [1, { a: 1 }], [1n, 2]];
    for (const args of lists) await own.find(...args);
    const cache = await world.manager.getCache('c');
    for (const args of lists.slice(1))
      expect(await cache.containsKey(new SimpleKey(...args)), `${args}`).to.equal(true);
    expect(await cache.size()).to.equal(lists.length);
    expect(await failureOf(own.find(1, () => {}))).to.have.property('code', 'JCACHE_BAD_KEY');
  });

  it('tells apart pairs of arguments that hash alike', async () => {
    const own = service();
    const pairs = [1, 1.5, true, 2 ** 32 + 1].flatMap((first) =>
      ['a', 'b'].map((start) => [first, `${start} same end`]),
    );
    const answers = [];
    for (const pair of pairs) answers.push(await thrice(() => own.find(...pair)));
    expect(answers).to.eql(pairs.map((pair, index) => Array(3).fill(`${pair} run ${index + 1}`)));
  });

  it('counts its hits and misses', async () => {
    await world.open({ defaults: { statistics: true } });
    const own = service();
    for (const id of [1, 2, 3]) await thrice(() => own.find(id));
    const { hits, misses, puts, loads } = (await world.manager.getCache('c')).getStatistics().toJSON();
    expect({ hits, misses, puts, loads }).to.eql({ hits: 6, misses: 3, puts: 3, loads: 3 });
  });

  it('stores nothing under a key that it evicted itself, and only then', () => {
    const own = service();
    for (const id of [8, 9]) own.compute(id, undefined);
    expect(own.compute(1, 1)).not.to.equal(own.compute(1, 1));
    expect(own.compute(2, 1)).to.equal(own.compute(2, 1));
  });

  it('shares and revokes loads of several keys that overlap', async () => {
    const gates = [];
    class Service {
      @Cacheable('c') find(id) {
        return gates[gates.push(gate()) - 1].promise;
      }
    }
    const own = new Service();
    const calls = [1, 2, 3, 1, 2, 3].map((id) => own.find(id));
    await (await world.manager.getCache('c')).remove(1);
    gates.forEach((each, index) => each.open(index));
    expect(await Promise.all(calls)).to.eql([0, 1, 2, 0, 1, 2]);
    expect(await world.entries('c')).to.have.deep.members([
      [2, 1],
      [3, 2],
    ]);
  });

  it("does not keep a request's context alive through a hit", () => {
    const program = `
      import { AsyncLocalStorage } from 'node:async_hooks';
      import { setImmediate } from 'node:timers/promises';
      import { cached } from 'jcache';
      const find = cached(async (id) => id, { cacheNames: 'c' });
      await find(1);
      const request = new WeakRef({});
      await new AsyncLocalStorage().run(request.deref(), () => find(1).then(() => {}));
      await setImmediate();
      gc();
      console.log(request.deref() === undefined, await find(1));`;
    const flags = ['--import=tsx', '--expose-gc', '--input-type=module'];
    expect(execFileSync(process.execPath, [...flags, '-e', program], { encoding: 'utf8' })).to.equal('true 1\n');
  }).timeout(60_000);
});
