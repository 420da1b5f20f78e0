import {
  CacheEntryListenerException,
  EventType,
  FactoryBuilder,
  IllegalArgumentError,
  MutableCacheEntryListenerConfiguration,
} from '@jcache/cache-api';
import { expect } from 'chai';
import { eventually, gate, nextTurn } from '../../../../../test/support/async.js';
import { fails, NULLISH, range, section, throwing } from '../fixture.js';
import { SpyListener } from '../spies.js';

const LIFE = ['created k=1', 'updated k=2', 'removed k=2'];

async function live(cache) {
  await cache.put('k', 1);
  await cache.put('k', 2);
  await cache.remove('k');
}

const valuesOf = (event) => [event.getValue(), event.getOldValue(), event.isOldValueAvailable()];

export const listeners = section('listeners', (rule) => {
  rule('LSN-1', 'a listener gets batches of the kinds it has methods for, after the change', async (fixture) => {
    const cache = await fixture.cache();
    const seen: unknown[] = [];
    const onUpdated = async (events) => seen.push([events.map(({ eventType }) => eventType), await cache.get('k')]);
    await cache.registerCacheEntryListener({ listener: { onUpdated }, synchronous: true });
    await live(cache);
    expect(seen).to.eql([[[EventType.UPDATED], 2]]);
  });

  rule('LSN-1', "a listener hears of another manager's changes, and of its own, once each", async (fixture) => {
    const [synchronous, asynchronous] = [new SpyListener(), new SpyListener()];
    const cache = await fixture.cache({ listeners: [synchronous.synchronous, asynchronous] });
    const twin = await fixture.twinOf(cache);
    await live(twin);
    for (const listener of [synchronous, asynchronous]) await listener.heard(...LIFE);
    await live(cache);
    await twin.put('k', 3);
    for (const listener of [synchronous, asynchronous]) await listener.heard(...LIFE, ...LIFE, 'created k=3');
  });

  rule('LSN-2', 'an event carries its source, type, key and value', async (fixture) => {
    const listener = new SpyListener();
    const cache = await fixture.cache({ listeners: [listener] });
    await cache.put({ id: 1 }, new Date(5));
    const event = await eventually(() => listener.events[0] ?? expect.fail('no event came'));
    expect(event.getSource()).to.equal(cache).and.equal(event.source);
    expect([event.getEventType(), event.getKey()]).to.eql([EventType.CREATED, { id: 1 }]);
    expect([event.eventType, event.key, event.value]).to.eql([EventType.CREATED, { id: 1 }, new Date(5)]);
    expect(valuesOf(event)).to.eql([new Date(5), undefined, false]);
  });

  rule('LSN-3', 'updated and removed events carry the old value where it is required', async (fixture) => {
    for (const synchronous of [true, false]) {
      const listener = new SpyListener();
      await live(await fixture.cache({ listeners: [{ listener, synchronous, oldValueRequired: true }] }));
      await listener.heard(...LIFE);
      expect(listener.events.slice(1).map(valuesOf)).to.eql([
        [2, 1, true],
        [2, 2, true],
      ]);
    }
  });

  rule.timed('LSN-3', 'expired events carry the old value where it is required', async (fixture, { units, pass }) => {
    const listener = new SpyListener();
    const cache = await fixture.filled({ k: 1 }, { timeToLive: units(1), listeners: [listener.synchronous] });
    await pass(2);
    await cache.get('k');
    await listener.heard('created k=1', 'expired k=1');
    expect(valuesOf(listener.events[1])).to.eql([1, 1, true]);
  });

  rule('LSN-4', 'otherwise an event has the right old value, or says that it has none', async (fixture) => {
    const listener = new SpyListener();
    await live(await fixture.cache({ listeners: [{ listener, oldValueRequired: false }] }));
    await eventually(() => expect(listener.events).to.have.length(3));
    const [, updated, removed] = listener.events;
    expect(valuesOf(updated)).to.eql(updated.isOldValueAvailable() ? [2, 1, true] : [2, undefined, false]);
    expect(valuesOf(removed)).to.eql(removed.isOldValueAvailable() ? [2, 2, true] : [undefined, undefined, false]);
  });

  rule('LSN-5', 'an operation waits for its synchronous listeners', async (fixture) => {
    let finished = 0;
    const slowly = async (events) => {
      for (let turn = 0; turn < 3; turn++) await nextTurn();
      finished += events.length;
    };
    const listener = { onCreated: slowly, onUpdated: slowly, onRemoved: slowly };
    const cache = await fixture.cache({ loader: () => 'loaded', listeners: [{ listener, synchronous: true }] });
    const changes = [
      () => cache.put('k', 1),
      () => cache.putAll([['k', 2]]),
      () => cache.replace('k', 2, 3),
      () => cache.invoke('k', (entry) => entry.setValue(4)),
      () => cache.remove('k'),
      () => cache.get('k'),
      () => cache.removeAll(),
      () => cache.getOrLoad('k', () => 5),
      () => cache.loadAll(['k'], true),
    ];
    for (const [index, change] of changes.entries()) {
      await change();
      expect(finished, String(change)).to.equal(index + 1);
    }
  });

  rule('LSN-5', 'an operation does not wait for its asynchronous listeners', async (fixture) => {
    const [called, release] = [gate(), gate()];
    fixture.defer(() => release.open());
    const cache = await fixture.cache({ listeners: [{ onCreated: () => (called.open(), release.promise) }] });
    await cache.put('k', 1);
    await called.promise;
    await cache.put('l', 2);
    expect(await cache.getAndRemove('k')).to.equal(1);
    release.open();
  });

  for (const synchronous of [true, false]) {
    const kind = synchronous ? 'a synchronous' : 'an asynchronous';
    rule('LSN-6', `${kind} listener sees one key's events in order`, async (fixture) => {
      const seen: [unknown, number][] = [];
      const note = async (events) => {
        for (let turns = 2 - (events[0].value % 3); turns > 0; turns--) await nextTurn();
        for (const { oldValue, value } of events) seen.push([oldValue, value]);
      };
      const listener = { onCreated: note, onUpdated: note };
      const cache = await fixture.cache({ listeners: [{ listener, synchronous, oldValueRequired: true }] });
      await Promise.all(range(20).map((index) => cache.put('k', index)));
      await eventually(() => expect(seen).to.have.length(20));
      const values = seen.map(([, value]) => value);
      expect([...seen.map(([oldValue]) => oldValue), await cache.get('k')]).to.eql([undefined, ...values]);
    });
  }

  rule('LSN-7', 'a filter withholds events from its own registration only', async (fixture) => {
    const [odd, even, all] = [new SpyListener(), new SpyListener(), new SpyListener()];
    const cache = await fixture.cache({
      listeners: [
        { listener: odd, filter: ({ value }) => value % 2 === 1, synchronous: true },
        { listener: even, filter: { evaluate: async ({ value }) => value % 2 === 0 } },
        all,
      ],
    });
    for (const value of [1, 2, 3, 4]) await cache.put('k', value);
    await all.heard('created k=1', 'updated k=2', 'updated k=3', 'updated k=4');
    await even.heard('updated k=2', 'updated k=4');
    await odd.heard('created k=1', 'updated k=3');
  });

  rule('LSN-8', 'a failing synchronous listener fails the operation, whose change stands', async (fixture) => {
    const cause = new Error('no');
    for (const onCreated of [throwing(cause), () => Promise.reject(cause)]) {
      const next = new SpyListener();
      const cache = await fixture.cache({
        listeners: [{ listener: { onCreated }, synchronous: true }, next.synchronous],
      });
      expect((await fails(cache.put('k', 1), CacheEntryListenerException)).cause).to.equal(cause);
      expect(await cache.getAndPut('k', 2)).to.equal(1);
      await next.heard('created k=1', 'updated k=2');
    }
  });

  rule('LSN-8', 'a failing asynchronous listener harms nothing, and hears later events', async (fixture) => {
    for (const onCreated of [throwing(new Error('no')), () => Promise.reject(new Error('no'))]) {
      const listener = Object.assign(new SpyListener(), { onCreated });
      await live(await fixture.cache({ listeners: [listener] }));
      await listener.heard(...LIFE.slice(1));
    }
  });

  rule.timed('LSN-9', 'each expiry is reported once, and not as a removal', async (fixture, { units, pass }) => {
    const listener = new SpyListener();
    const cache = await fixture.cache({ timeToLive: units(1), listeners: [{ listener, oldValueRequired: true }] });
    await cache.putAll(range(10).map((key) => [key, key]));
    await pass(2);
    for (const key of [...range(10), ...range(10)]) await cache.get(key);
    const expected = range(10).flatMap((key) => [`created ${key}=${key}`, `expired ${key}=${key}`]);
    await eventually(() => expect(listener.calls).to.have.members(expected));
  });

  rule('LSN-10', 'an equal or nullish registration is refused', async (fixture) => {
    const listener = new SpyListener();
    const inJavaForm = () =>
      new MutableCacheEntryListenerConfiguration(FactoryBuilder.factoryOf(listener), null, true, true);
    const cache = await fixture.cache();
    await cache.registerCacheEntryListener(inJavaForm());
    await fails(cache.registerCacheEntryListener(inJavaForm()), IllegalArgumentError);
    await fails(cache.registerCacheEntryListener(listener.synchronous), IllegalArgumentError);
    await fails(fixture.cache({ listeners: [listener, listener] }), IllegalArgumentError);
    for (const nothing of NULLISH) {
      await fails(cache.registerCacheEntryListener(nothing), TypeError);
      await fails(cache.deregisterCacheEntryListener(nothing), TypeError);
    }
    await live(cache);
    await listener.heard(...LIFE);
  });

  rule('LSN-11', 'deregistration covers configured listeners, and may be repeated', async (fixture) => {
    const [configured, registered, staying] = [new SpyListener(), new SpyListener(), new SpyListener()];
    const cache = await fixture.cache({ listeners: [configured.synchronous] });
    for (const listener of [registered, staying]) await cache.registerCacheEntryListener(listener);
    for (const gone of [configured.synchronous, registered, configured.synchronous, registered]) {
      await cache.deregisterCacheEntryListener(gone);
    }
    await live(cache);
    await staying.heard(...LIFE);
    expect([configured.calls, registered.calls]).to.eql([[], []]);
  });

  rule('LSN-12', 'a listener may change other keys, and an asynchronous one its own', async (fixture) => {
    const cache = await fixture.cache();
    const copy = ([{ key, value }]: any[]) => key === 'k' && cache.put('copy', value);
    const answer = ([{ key }]: any[]) => key === 'k' && cache.put('k', 'answered');
    await cache.registerCacheEntryListener({ listener: { onCreated: copy }, synchronous: true });
    await cache.registerCacheEntryListener({ onCreated: answer });
    await cache.put('k', 'v');
    expect(await cache.get('copy')).to.equal('v');
    await eventually(async () => expect(await cache.get('k')).to.equal('answered'));
  });
});
