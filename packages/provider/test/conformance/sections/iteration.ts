import { IllegalStateError } from '@jcache/cache-api';
import { expect } from 'chai';
import { contentOf, fails, range, section } from '../fixture.js';

const numbered = (count: number) => range(count).map((index) => [`k${index}`, index] as const);

export const iteration = section('iteration', (rule) => {
  rule('ITR-1', 'every entry comes once, over many pages', async (fixture) => {
    const cache = await fixture.cache();
    await cache.putAll(numbered(1200));
    expect(await contentOf(cache)).to.eql(Object.fromEntries(numbered(1200)));
    expect(await cache.size()).to.equal(1200);
  });

  rule.timed('ITR-1', 'no expired entry comes', async (fixture, { units, pass }) => {
    const cache = await fixture.filled({ early: 1 }, { timeToLive: units(3) });
    await pass(2);
    await cache.put('late', 2);
    await pass(2);
    expect(await contentOf(cache)).to.eql({ late: 2 });
  });

  rule('ITR-2', 'the cache may change meanwhile', async (fixture) => {
    const cache = await fixture.cache();
    await cache.putAll(numbered(20));
    const seen: string[] = [];
    for await (const { key, value } of cache) {
      expect(value).to.be.a('number');
      if (seen.push(key) > 1) continue;
      await cache.removeAll(range(10).map((index) => `k${index}`));
      await cache.put('added', 20);
    }
    expect(seen).to.include.members(range(10).map((index) => `k${index + 10}`));
    expect(seen).to.have.length.at.most(21);
  });

  rule('ITR-2', 'rewriting each entry as it comes still ends', async (fixture) => {
    const cache = await fixture.cache();
    await cache.putAll(numbered(20));
    let steps = 0;
    for await (const { key, value } of cache) {
      expect(++steps).to.be.at.most(100);
      await cache.remove(key);
      await cache.put(key, value);
    }
    expect(await cache.size()).to.equal(20);
  });

  rule('ITR-3', 'remove needs an entry that next gave', async (fixture) => {
    const cache = await fixture.filled({ a: 1, b: 2 });
    const iterator = cache.iterator();
    await fails(iterator.remove(), IllegalStateError);
    const { value: entry } = await iterator.next();
    await iterator.remove();
    await fails(iterator.remove(), IllegalStateError);
    expect(await contentOf(cache)).to.eql(entry.key === 'a' ? { b: 2 } : { a: 1 });
  });

  rule('ITR-4', 'past the end, next reports done', async (fixture) => {
    const iterator = (await fixture.filled({ k: 'v' })).iterator();
    const steps = [await iterator.next(), await iterator.next(), await iterator.next()];
    expect(steps.map(({ done }) => Boolean(done))).to.eql([false, true, true]);
  });
});
