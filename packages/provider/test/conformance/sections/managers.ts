import {
  Cache,
  CacheException,
  CacheManager,
  IllegalArgumentError,
  MutableConfiguration,
  UnsupportedOperationError,
} from '@jcache/cache-api';
import { expect } from 'chai';
import { fails, NULLISH, section } from '../fixture.js';
import { SpyListener, SpyWriter } from '../spies.js';

export const managers = section('CacheManager', (rule) => {
  rule('MGR-1', 'a manager and a cache say whose they are', async (fixture) => {
    const { manager } = fixture;
    expect(manager.getCachingProvider().getCacheManager).to.be.a('function');
    expect(manager.getURI()).to.be.a('string');
    expect(manager.getProperties()).to.be.an('object');
    const name = fixture.name();
    const cache = await manager.createCache(name, new MutableConfiguration());
    expect(cache.getName()).to.equal(name);
    expect(cache.getCacheManager()).to.equal(manager);
  });

  rule('MGR-2', 'createCache refuses a taken name, and leaves that cache alone', async (fixture) => {
    const cache = await fixture.filled({ k: 'v' });
    await fails(fixture.manager.createCache(cache.getName(), {}), CacheException);
    expect(await cache.get('k')).to.equal('v');
  });

  rule('MGR-2', 'createCache refuses a name that another manager took', async (fixture) => {
    const cache = await fixture.filled({ k: 'v' });
    await fails((await fixture.shared.peer()).createCache(cache.getName(), {}), CacheException);
  });

  rule('MGR-2', "of one manager's racing createCache calls, one succeeds", async (fixture) => {
    const name = fixture.name();
    const outcomes = await Promise.allSettled([1, 2, 3].map(() => fixture.manager.createCache(name, {})));
    expect(outcomes.map(({ status }) => status)).to.have.members(['fulfilled', 'rejected', 'rejected']);
  });

  rule('MGR-2', 'createCache refuses what is invalid or unsupported, and the name stays free', async (fixture) => {
    const { manager, engine } = fixture;
    const name = fixture.name();
    for (const invalid of [{ maxEntries: -1 }, { timeToLive: 'soon' }, { ttl: 5 }, 'big'] as any[]) {
      await fails(manager.createCache(name, invalid), IllegalArgumentError);
    }
    if (engine.unsupported) await fails(manager.createCache(name, engine.unsupported), UnsupportedOperationError);
    expect(manager.getCacheNames()).not.to.include(name);
    await manager.createCache(name, {});
  });

  rule('MGR-3', 'a nullish name or configuration is a TypeError', async (fixture) => {
    const { manager } = fixture;
    for (const nothing of NULLISH) {
      await fails(manager.createCache(nothing, {}), TypeError);
      await fails(manager.getCache(nothing), TypeError);
      await fails(manager.destroyCache(nothing), TypeError);
      await fails(() => manager.enableStatistics(nothing, true), TypeError);
      await fails(() => manager.enableManagement(nothing, true), TypeError);
    }
    // The configuration may be left out, so only null is refused.
    await fails(manager.createCache(fixture.name(), null as any), TypeError);
  });

  rule('MGR-4', 'getCache gives the same instance, or undefined', async (fixture) => {
    const cache = await fixture.cache();
    expect(await fixture.manager.getCache(cache.getName())).to.equal(cache);
    expect(await fixture.manager.getOrCreateCache(cache.getName())).to.equal(cache);
    expect(await fixture.manager.getCache(fixture.name())).to.equal(undefined);
  });

  rule('MGR-4', 'getCache finds a cache that another manager created', async (fixture) => {
    const name = (await fixture.filled({ k: 'v' })).getName();
    const peer = await fixture.shared.peer();
    const [found, again] = await Promise.all([peer.getCache(name), peer.getCache(name)]);
    fixture.defer(() => found?.close());
    expect(again).to.equal(found);
    expect(await found!.get('k')).to.equal('v');
  });

  rule('MGR-5', 'getCacheNames is an immutable snapshot', async (fixture) => {
    const first = await fixture.cache();
    const names = fixture.manager.getCacheNames();
    await fails(() => (names as string[]).push('more'), TypeError);
    const second = await fixture.cache();
    expect(names).to.include(first.getName()).and.not.include(second.getName());
    expect(fixture.manager.getCacheNames()).to.include.members([first.getName(), second.getName()]);
  });

  rule('MGR-6', 'destroyCache clears, closes and frees the name', async (fixture) => {
    const { manager } = fixture;
    const [writer, listener] = [new SpyWriter(), new SpyListener()];
    const cache = await fixture.filled({ k: 'v' }, { writer, listeners: [listener.synchronous], valueType: String });
    await listener.heard('created k=v');
    const name = cache.getName();
    await manager.destroyCache(name);

    expect(cache.isClosed()).to.equal(true);
    expect([writer.calls, listener.calls]).to.eql([['write k=v'], ['created k=v']]);
    expect(manager.getCacheNames()).not.to.include(name);
    expect(await manager.getCache(name)).to.equal(undefined);
    const successor = await manager.createCache(name, { valueType: Number });
    expect(await successor.getAndPut('k', 1)).to.equal(undefined);
    expect(await successor.get('k')).to.equal(1);
    await manager.destroyCache(fixture.name());
  });

  rule('MGR-7', 'unwrap refuses an unsupported class', async (fixture) => {
    const cache = await fixture.filled({ k: 'v' });
    const { value: entry } = await cache.iterator().next();
    expect(fixture.manager.unwrap(CacheManager)).to.equal(fixture.manager);
    expect(cache.unwrap(Cache)).to.equal(cache);
    expect(entry.unwrap(entry.constructor)).to.equal(entry);
    for (const subject of [fixture.manager, cache, entry])
      await fails(() => subject.unwrap(Date), IllegalArgumentError);
    await cache.invoke('k', (mutable) => fails(() => mutable.unwrap(Date), IllegalArgumentError));
  });
});
