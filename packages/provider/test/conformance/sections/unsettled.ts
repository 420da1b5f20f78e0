import { CacheWriterException, Duration, EntryProcessorException } from '@jcache/cache-api';
import { expect } from 'chai';
import { contentOf, countsOf, fails, NULLISH, section, throwing, type Fixture } from '../fixture.js';
import { SpyListener, SpyPolicy, SpyWriter } from '../spies.js';

async function observed(fixture: Fixture, expiryPolicy = new SpyPolicy()) {
  const [writer, listener] = [new SpyWriter(), new SpyListener()];
  const options = { loader: () => 'loaded', writer, expiryPolicy, listeners: [listener.synchronous], statistics: true };
  return { cache: await fixture.cache(options), writer, listener, policy: expiryPolicy };
}

export const unsettled = section('cases that JSR-107 leaves open', (rule) => {
  rule('UNS-1', 'with zero on creation the writer runs, and putIfAbsent is false and a miss', async (fixture) => {
    const { cache, writer } = await observed(fixture, new SpyPolicy({ creation: Duration.ZERO }));
    await cache.put('a', 1);
    expect(await cache.putIfAbsent('b', 2)).to.equal(false);
    expect([writer.calls, countsOf(cache)]).to.eql([['write a=1', 'write b=2'], { misses: 1 }]);
  });

  rule('UNS-2', 'with zero on update there is an updated event and a put', async (fixture) => {
    const { cache, listener } = await observed(fixture, new SpyPolicy({ creation: Infinity, update: Duration.ZERO }));
    await cache.put('k', 1);
    await cache.put('k', 2);
    expect(countsOf(cache)).to.eql({ puts: 2 });
    const events = await listener.drain(cache, 'k');
    expect(events.filter((call) => !call.startsWith('expired'))).to.eql(['created k=1', 'updated k=2']);
  });

  rule.timed('UNS-3', 'nullish on creation means eternal', async (fixture, { pass }) => {
    const { cache, policy } = await observed(fixture);
    for (const nothing of NULLISH) {
      policy.answers.creation = nothing;
      await cache.put(String(nothing), 1);
    }
    await pass(6);
    expect(await contentOf(cache)).to.eql({ null: 1, undefined: 1 });
  });

  rule('UNS-4', 'a processor that removes an absent entry causes no event and no removal', async (fixture) => {
    const { cache, writer, listener } = await observed(fixture);
    await cache.invoke('k', (entry) => entry.remove());
    expect([writer.calls, countsOf(cache)]).to.eql([['delete k'], { misses: 1 }]);
    expect(await listener.drain(cache, 'k')).to.eql([]);
  });

  rule('UNS-5', 'a processor that reads and then writes is an update only', async (fixture) => {
    const { cache, policy } = await observed(fixture);
    await cache.put('k', 1);
    policy.take();
    await cache.invoke('k', (entry) => entry.setValue(entry.getValue() + 1));
    expect([...new Set(policy.calls)]).to.eql(['update']);
  });

  rule('UNS-6', 'a processor that loads and then removes has the writer delete', async (fixture) => {
    const { cache, writer, listener } = await observed(fixture);
    await cache.invoke('k', async (entry) => {
      expect(await entry.getValue()).to.equal('loaded');
      entry.remove();
    });
    expect([writer.calls, await cache.size()]).to.eql([['delete k'], 0]);
    expect(await listener.drain(cache, 'k')).to.eql([]);
  });

  rule('UNS-7', "a writer's failure during invoke is wrapped twice", async (fixture) => {
    const { cache, writer } = await observed(fixture);
    await cache.put('k', 'old');
    writer.failure = new Error('no');
    for (const processor of [(entry) => entry.setValue('new'), (entry) => entry.remove()]) {
      const { cause } = await fails(cache.invoke('k', processor), EntryProcessorException);
      expect(cause).to.be.instanceOf(CacheWriterException).with.property('cause', writer.failure);
    }
    expect(await cache.get('k')).to.equal('old');
  });

  rule('UNS-8', 'a batch writer that returns has succeeded, whatever it left in the array', async (fixture) => {
    const cache = await fixture.cache({ writer: { write() {}, delete() {}, writeAll() {}, deleteAll() {} } });
    await cache.putAll(Object.entries({ a: 1, b: 2 }));
    await cache.removeAll(['a']);
    expect(await contentOf(cache)).to.eql({ b: 2 });
  });

  rule('UNS-9', 'a throwing filter skips its listener, and the change stands', async (fixture) => {
    const [skipped, other] = [new SpyListener(), new SpyListener()];
    const cache = await fixture.cache({
      listeners: [{ ...skipped.synchronous, filter: throwing(new Error('no')) }, other.synchronous],
    });
    await cache.put('k', 1);
    await other.heard('created k=1');
    expect([await cache.get('k'), skipped.calls]).to.eql([1, []]);
  });
});
