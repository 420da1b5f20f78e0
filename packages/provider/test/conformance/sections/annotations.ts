// These rules concern no engine, so they run in process only, in both decorator modes.
import { expect } from 'chai';
import { CacheDefaults, CachePut, CacheRemove, CacheRemoveAll, CacheResult, type CacheManager } from 'jcache';
import { failureOf } from '../../../../../test/support/async.js';
import { contentOf } from '../fixture.js';
import { sectionOf } from '../rules.js';
import { SpyWriter } from '../spies.js';

class Parent extends Error {}
class Child extends Parent {}
class Stranger extends Error {}
const ERRORS = [Parent, Child, Stranger];

/** An inclusion list, an exclusion list, and the errors that they admit. */
const LISTS: [any[] | undefined, any[] | undefined, any[]][] = [
  [[Parent], undefined, [Parent, Child]],
  [[Parent], [Child], [Parent]],
  [[Child], [Parent], []],
  [undefined, [Parent], [Stranger]],
];

/** The annotations that change a cache, each with what it leaves of `{ k: 'old', other: 'old' }`. */
const CHANGES: [name: string, decorator: (options: object) => any, lists: [string, string], leaves: object][] = [
  [
    '@CachePut',
    (options) => CachePut({ ...options, cacheValue: 1 }),
    ['cacheFor', 'noCacheFor'],
    { k: 'new', other: 'old' },
  ],
  [
    '@CacheRemove',
    (options) => CacheRemove({ ...options, cacheKey: [0] }),
    ['evictFor', 'noEvictFor'],
    { other: 'old' },
  ],
  ['@CacheRemoveAll', (options) => CacheRemoveAll(options), ['evictFor', 'noEvictFor'], {}],
];
const UNCHANGED = { k: 'old', other: 'old' };

/** An object whose decorated `call` runs `body`. */
function serviceOf(decorator: any, body: (...args: any[]) => unknown) {
  class Service {
    runs = 0;

    @decorator
    async call(key?: unknown, value?: unknown) {
      this.runs++;
      return body(key, value);
    }
  }
  return new Service();
}

const raise = (Type: new () => Error) => Promise.reject(new Type());

async function refilled(manager: CacheManager, options = {}) {
  const cache = await manager.getOrCreateCache<any, any>('c', options);
  await cache.putAll(Object.entries(UNCHANGED));
  return cache;
}

export const ANNOTATIONS = sectionOf<{ manager: CacheManager; dispose(): Promise<void> }>('annotations', (rule) => {
  rule('ANN-1', '@CacheResult runs the method on a miss only, and stores nullish results too', async () => {
    const results = ['value', null, undefined];
    const service = serviceOf(CacheResult({ cacheName: 'c' }), (index) => results[index]);
    for (const index of [0, 1, 2, 0, 1, 2]) expect(await service.call(index)).to.equal(results[index]);
    expect(service.runs).to.equal(3);
  });

  rule('ANN-2', 'skipGet always runs and stores, and skips the cached error', async ({ manager }) => {
    const options = { cacheName: 'c', exceptionCacheName: 'errors' };
    await failureOf(serviceOf(CacheResult(options), () => raise(Parent)).call('k'));
    const service = serviceOf(CacheResult({ ...options, skipGet: true }), () => service.runs);
    expect([await service.call('k'), await service.call('k')]).to.eql([1, 2]);
    expect(await contentOf((await manager.getCache('c'))!)).to.eql({ k: 2 });
  });

  rule('ANN-3', 'errors are cached only with exceptionCacheName', async () => {
    for (const [options, runs] of [
      [{}, 2],
      [{ exceptionCacheName: 'errors' }, 1],
    ] as const) {
      const service = serviceOf(CacheResult({ cacheName: 'c', ...options }), () => raise(Child));
      for (let call = 0; call < 2; call++) expect(await failureOf(service.call('k'))).to.be.instanceOf(Child);
      expect(service.runs).to.equal(runs);
    }
  });

  rule('ANN-4', '@CachePut stores the marked argument, or else the result', async ({ manager }) => {
    expect(await serviceOf(CachePut({ cacheName: 'c', cacheValue: 1 }), () => 'result').call('a', 'argument')).to.equal(
      'result',
    );
    await serviceOf(CachePut({ cacheNames: 'c' }), () => 'result').call('b');
    expect(await contentOf((await manager.getCache('c'))!)).to.eql({ a: 'argument', b: 'result' });
  });

  rule('ANN-5', '@CacheRemove is remove, and @CacheRemoveAll is removeAll', async ({ manager }) => {
    const writer = new SpyWriter();
    const cache = await refilled(manager, { writer });
    writer.take();
    await serviceOf(CacheRemove({ cacheName: 'c' }), () => {}).call('k');
    await serviceOf(CacheRemoveAll({ cacheName: 'c' }), () => {}).call();
    expect([writer.calls, await cache.size()]).to.eql([['delete k', 'deleteAll other'], 0]);
  });

  for (const [name, decorator, [included, excluded], leaves] of CHANGES) {
    rule('ANN-6', `${name} acts after success, or beforehand`, async ({ manager }) => {
      for (const [afterInvocation, during] of [
        [undefined, UNCHANGED],
        [false, leaves],
      ]) {
        const cache = await refilled(manager);
        const service = serviceOf(decorator({ cacheName: 'c', afterInvocation }), () => contentOf(cache));
        expect([await service.call('k', 'new'), await contentOf(cache)]).to.eql([during, leaves]);
      }
    });

    rule('ANN-7', `${name} acts on the errors that its lists admit, and with no list on none`, async ({ manager }) => {
      for (const [inclusions, exclusions, admitted] of [...LISTS, [undefined, undefined, [] as any[]]]) {
        for (const Type of ERRORS) {
          const cache = await refilled(manager);
          const options = { cacheName: 'c', [included]: inclusions, [excluded]: exclusions };
          expect(await failureOf(serviceOf(decorator(options), () => raise(Type)).call('k', 'new'))).to.be.instanceOf(
            Type,
          );
          expect(await contentOf(cache), Type.name).to.eql(admitted!.includes(Type) ? leaves : UNCHANGED);
        }
      }
    });
  }

  rule('ANN-7', '@CacheResult caches the errors that its lists admit, and with no list all', async () => {
    for (const [index, [cachedExceptions, nonCachedExceptions, admitted]] of [
      ...LISTS,
      [undefined, undefined, ERRORS],
    ].entries()) {
      for (const Type of ERRORS) {
        const options = { cacheName: 'c', exceptionCacheName: 'errors', cachedExceptions, nonCachedExceptions };
        const service = serviceOf(CacheResult(options), () => raise(Type));
        for (let call = 0; call < 2; call++) await failureOf(service.call(index, Type.name));
        expect(service.runs, Type.name).to.equal(admitted!.includes(Type) ? 1 : 2);
      }
    }
  });

  rule('ANN-8', 'the key is the marked arguments, else all but the value, and never the method', async () => {
    const [all, first] = [{}, { cacheKey: [0] }].map((options) =>
      serviceOf(CacheResult({ cacheName: 'c', ...options }), (_, value) => value),
    );
    expect([
      await all.call({ id: [1] }, 'a'),
      await all.call({ id: [1] }, 'b'),
      await all.call({ id: [1] }, 'a'),
    ]).to.eql(['a', 'b', 'a']);
    expect([await first.call({ id: [1] }, 'c'), await first.call({ id: [1] }, 'd')]).to.eql(['c', 'c']);
    expect([all.runs, first.runs]).to.eql([2, 1]);

    class Other {
      @CachePut({ cacheName: 'c', cacheValue: 'value' })
      async store(key: unknown, value: unknown) {}
    }
    await new Other().store({ id: [1] }, 'put');
    expect(await first.call({ id: [1] }, 'e')).to.equal('put');
  });

  rule(
    'ANN-9',
    "a method's settings beat @CacheDefaults, and the fallback name is Class.method",
    async ({ manager }) => {
      @CacheDefaults({ cacheName: 'of the class' })
      class Defaulted {
        @CacheResult()
        async inheriting() {}

        @CacheResult({ cacheName: 'of the method' })
        async overriding() {}
      }
      await new Defaulted().inheriting();
      await new Defaulted().overriding();
      await serviceOf(CacheResult(), () => {}).call();
      expect(manager.getCacheNames()).to.have.members(['of the class', 'of the method', 'Service.call']);
    },
  );
});
