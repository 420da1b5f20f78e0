import { expect } from 'chai';
import { CacheConfig, CacheEvict, CachePut, Cacheable, Caching, IllegalArgumentError, cached } from 'jcache';
import { failureOf } from '../../../../test/support/async.js';
import { alsoInLegacyMode, modeOf } from '../../../../test/support/decorator-modes.js';
import { useCaching } from '../support.js';

describe(`mistakes in decorators (${modeOf(import.meta)})`, () => {
  useCaching();

  const cases: [string, any, any, RegExp][] = [
    ['a misspelt option', Cacheable, { cachNames: 'c' }, /unknown option 'cachNames'\. Did you mean 'cacheNames'/],
    ['an abbreviated option', Cacheable, { ttl: 5 }, /Did you mean 'timeToLive'/],
    ['a bad duration', Cacheable, { timeToLive: 'soon' }, /timeToLive must be.*'10m'.*'soon'/],
    ['a lifetime of the wrong shape', Cacheable, { timeToLive: { seconds: 1 } }, /timeToLive must be/],
    ['bad syntax', Cacheable, { key: '#id +' }, /key: .*column 6/],
    ['an unknown variable', Cacheable, { key: '#di' }, /#di.*#id.*params/s],
    ['the result in a key that is needed first', Cacheable, { key: '#result.id' }, /key cannot use the result/],
    ['two ways to make a key', Cacheable, { key: '#id', keyGenerator: () => 1 }, /only one of key and keyGenerator/],
    ['an expression among fixed tags', Cacheable, { tags: ["'user:' + #id"] }, /list of fixed tags/],
    ['a jitter that is no share', Cacheable, { jitter: 10 }, /share from 0 to 1/],
    ['error lists with no cache for them', Cacheable, { cachedExceptions: [Error] }, /need an exceptionCacheName/],
    ['an unknown parameter', CachePut, { cacheValue: 'text' }, /no parameter 'text'.*id/],
    ['an early put with no value', CachePut, { afterInvocation: false }, /need a value parameter/],
    [
      'the result in an early eviction',
      CacheEvict,
      { beforeInvocation: true, key: '#result' },
      /cannot use the result/,
    ],
    ['a misspelt group', Caching, { evicts: [] }, /Did you mean 'evict'/],
    ['a misspelt option in a group', Caching, { put: [{ kye: '#id' }] }, /unknown option 'kye'/],
  ];
  for (const [title, decorator, options, message] of cases) {
    it(`refuses ${title} when the class is decorated, naming class and method`, async () => {
      const error = await failureOf(() => {
        class Catalogue {
          @decorator(options)
          find(id) {}
        }
        return Catalogue;
      });
      expect(error).to.be.instanceOf(IllegalArgumentError);
      expect(error.message).to.match(message).and.include('Catalogue.find');
    });
  }

  it('refuses a misspelt class default', async () => {
    const error = await failureOf(() => {
      @CacheConfig({ cacheName: 'c' } as any)
      class Catalogue {}
      return Catalogue;
    });
    expect(error.message).to.match(/@CacheConfig on Catalogue.*Did you mean 'cacheNames'/);
  });

  it('refuses a field', async () => {
    const error = await failureOf(() => {
      class Catalogue {
        @(Cacheable('c') as any) find = () => {};
      }
      return Catalogue;
    });
    expect(error.message).to.include('cached(fn, options)');
  });

  it('refuses an eviction with no cache name before the method has any effect', async () => {
    let runs = 0;
    class Catalogue {
      @CacheEvict() async remove(id) {
        runs++;
      }
    }
    expect((await failureOf(new Catalogue().remove(1))).code).to.equal('JCACHE_MISSING_CACHE_NAME');
    expect(runs).to.equal(0);
  });

  it('refuses a null key and a condition that answers later', async () => {
    expect((await failureOf(() => cached((id) => id, { key: (id) => id })(null))).code).to.equal('JCACHE_NULL_KEY');
    const eager = cached((id) => id, { condition: (async () => false) as any });
    expect((await failureOf(() => eager(1))).message).to.include('condition returned a promise');
  });

  it('uses `params` where the names in the source are not the written ones', () => {
    let runs = 0;
    const find = cached((a, b) => ++runs, { params: ['id', 'locale'], key: '#id' });
    expect([find(1, 'en'), find(1, 'de'), find(2, 'en')]).to.eql([1, 1, 2]);
  });
});

await alsoInLegacyMode(import.meta);
