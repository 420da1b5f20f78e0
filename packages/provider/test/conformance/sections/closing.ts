import { IllegalStateError } from '@jcache/cache-api';
import { expect } from 'chai';
import { fails, section } from '../fixture.js';
import { SpyListener, SpyLoader, SpyPolicy, SpyWriter } from '../spies.js';

const CACHE_CALLS: Record<string, unknown[]> = {
  get: ['k'],
  getAll: [['k']],
  getOrLoad: ['k', () => 'v'],
  containsKey: ['k'],
  loadAll: [['k'], true],
  put: ['k', 'v'],
  getAndPut: ['k', 'v'],
  putAll: [[['k', 'v']]],
  putIfAbsent: ['k', 'v'],
  replace: ['k', 'v', 'w'],
  getAndReplace: ['k', 'v'],
  remove: ['k', 'v'],
  getAndRemove: ['k'],
  removeAll: [['k']],
  clear: [],
  size: [],
  invoke: ['k', () => {}],
  invokeAll: [['k'], () => {}],
  registerCacheEntryListener: [new SpyListener()],
  deregisterCacheEntryListener: [new SpyListener()],
};

export const closing = section('closing', (rule) => {
  rule('CLS-1', 'a closed cache refuses every operation, before it looks at the arguments', async (fixture) => {
    const cache = await fixture.filled({ k: 'v', l: 'w' });
    const started = cache.iterator();
    await started.next();
    await cache.close();
    for (const [method, args] of Object.entries(CACHE_CALLS)) {
      for (const given of [args, args.map(() => null), args.slice(0, -1)]) {
        await fails(cache[method](...given), IllegalStateError, method);
      }
    }
    await fails(() => cache.iterator().next(), IllegalStateError, 'iterator');
    await fails(started.next(), IllegalStateError, 'next');
    await fails(started.remove(), IllegalStateError, "the iterator's remove");
  });

  rule('CLS-2', 'closing twice is harmless', async (fixture) => {
    const manager = await fixture.ownManager();
    const loader = new SpyLoader();
    const cache = await manager.createCache<any, any>(fixture.name(), { loader });
    for (const subject of [cache, manager]) {
      await Promise.all([subject.close(), subject.close()]);
      await subject.close();
      expect(subject.isClosed()).to.equal(true);
    }
    expect(loader.closed).to.equal(1);
  });

  rule('CLS-3', 'closing a cache drops its name, closes its parts and ends its events', async (fixture) => {
    const [loader, writer, expiryPolicy] = [new SpyLoader(), new SpyWriter(), new SpyPolicy()];
    const [configured, registered, witness] = [new SpyListener(), new SpyListener(), new SpyListener()];
    const cache = await fixture.cache({ loader, writer, expiryPolicy, listeners: [configured] });
    await cache.registerCacheEntryListener(registered.synchronous);
    await cache.close();

    expect(fixture.manager.getCacheNames()).not.to.include(cache.getName());
    expect([loader, writer, expiryPolicy, configured, registered].map(({ closed }) => closed)).to.eql([1, 1, 1, 1, 1]);
    await witness.drain(await fixture.twinOf(cache, { listeners: [witness] }), 'k');
    expect([configured.calls, registered.calls]).to.eql([[], []]);
  });

  rule('CLS-4', 'the name of a closed cache can be used again', async (fixture) => {
    const cache = await fixture.filled({ k: 'v' });
    await cache.close();
    const reopened = await fixture.manager.getOrCreateCache(cache.getName());
    expect(reopened).not.to.equal(cache);
    expect(await reopened.getAndPut('k', 'w')).to.be.oneOf(['v', undefined]);
    expect(await reopened.get('k')).to.equal('w');
  });

  rule('CLS-5', 'closing a manager closes all its caches, ignoring their errors', async (fixture) => {
    const manager = await fixture.ownManager();
    const loader = new SpyLoader();
    const failing = { load() {}, close: () => Promise.reject(new Error('cannot close')) };
    const caches = [
      await manager.createCache(fixture.name(), { loader: failing }),
      await manager.createCache<any, any>(fixture.name(), { loader }),
    ];
    await manager.close();
    expect([...caches.map((cache) => cache.isClosed()), loader.closed]).to.eql([true, true, 1]);
  });

  rule('CLS-6', 'a closed manager refuses its operations', async (fixture) => {
    const manager = await fixture.ownManager();
    const name = (await manager.createCache(fixture.name(), {})).getName();
    await manager.close();
    await fails(manager.createCache(fixture.name(), {}), IllegalStateError);
    await fails(manager.getOrCreateCache(name), IllegalStateError);
    await fails(manager.getCache(name), IllegalStateError);
    await fails(manager.destroyCache(name), IllegalStateError);
    await fails(() => manager.getCacheNames(), IllegalStateError);
    await fails(() => manager.enableStatistics(name, true), IllegalStateError);
    await fails(() => manager.enableManagement(name, true), IllegalStateError);
  });

  rule('CLS-7', 'isClosed follows closing, destroying, and closing the owner', async (fixture) => {
    const manager = await fixture.ownManager();
    const create = () => manager.createCache(fixture.name(), {});
    const [closed, destroyed, owned] = [await create(), await create(), await create()];
    const states = () => [closed, destroyed, owned, manager].map((subject) => subject.isClosed());
    expect(states()).to.eql([false, false, false, false]);
    await closed.close();
    await manager.destroyCache(destroyed.getName());
    expect(states()).to.eql([true, true, false, false]);
    await manager.close();
    expect(states()).to.eql([true, true, true, true]);
  });
});
