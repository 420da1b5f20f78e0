import { expect } from 'chai';
import {
  CacheConfig,
  CacheDefaults,
  CacheEvict,
  CachePut,
  CacheResult,
  CacheWriterException,
  Cacheable,
  cached,
  createCacheManager,
  enableCaching,
  getDefaultCacheManager,
} from 'jcache';
import { failureOf } from '../../../../test/support/async.js';
import { alsoInLegacyMode, modeOf } from '../../../../test/support/decorator-modes.js';
import { useCaching } from '../support.js';

describe(`key generators, resolvers, managers and error handlers (${modeOf(import.meta)})`, () => {
  const world = useCaching();

  it('takes a key generator as a function, an object, a class or a bean, and the nearest wins', async () => {
    class ByClass {
      generate(target, method, id) {
        return `class ${method.name} ${id}`;
      }
    }
    await world.open({}, { keyGenerator: () => 'global', beans: { keys: { generate: () => 'bean' } } });
    @CacheConfig({ cacheNames: 'c', keyGenerator: ByClass })
    class Service {
      @Cacheable() a(id) {}
      @Cacheable({ keyGenerator: 'keys' }) b(id) {}
      @Cacheable({ keyGenerator: (target, method, ...args) => args.join('+') }) c(x, y) {}
      @Cacheable({ key: '#id' }) d(id) {}
    }
    const service = new Service();
    service.a(1);
    service.b(1);
    service.c(1, 2);
    service.d(4);
    cached(() => {}, 'c')();
    expect((await world.entries('c')).map(([key]) => key)).to.eql(['class a 1', 'bean', '1+2', 4, 'global']);
  });

  it('asks a resolver on every call', async () => {
    const own = await world.manager.createCache('own');
    class Service {
      @Cacheable({
        cacheNames: 'c',
        cacheResolver: ({ args, cacheNames }) => (args[0] ? `${cacheNames}-${args[0]}` : own),
      })
      find(tenant) {
        return `of ${tenant}`;
      }
      @CacheEvict({
        cacheResolver: { resolveCaches: async ({ args }) => [await world.manager.getCache(`c-${args[0]}`)] },
      })
      async forget(tenant) {}
    }
    const service = new Service();
    for (const tenant of ['a', 'b', '', 'a']) service.find(tenant);
    await service.forget('b');
    expect(await Promise.all(['c-a', 'c-b', 'own'].map(world.entries))).to.eql([[['a', 'of a']], [], [['', 'of ']]]);
  });

  it("uses JSR-107's key generator and resolver factory", async () => {
    class Keys {
      generateCacheKey({ keyParameters }) {
        return keyParameters.join('/');
      }
    }
    class Resolvers {
      getCacheResolver({ cacheName }) {
        return { resolveCache: () => `eu-${cacheName}` };
      }
      getExceptionCacheResolver({ cacheName }) {
        return { resolveCache: () => `eu-${cacheName}` };
      }
    }
    @CacheDefaults({ cacheName: 'c', cacheKeyGenerator: Keys, cacheResolverFactory: Resolvers })
    class Service {
      @CacheResult({ exceptionCacheName: 'errors' }) find(a, b) {
        throw 'missing';
      }
      @CachePut({ cacheValue: 'value' }) save(a, value, b) {}
    }
    const service = new Service();
    service.save(1, 'v', 2);
    expect(service.find(1, 2)).to.equal('v');
    expect(await failureOf(() => service.find(3, 4))).to.equal('missing');
    expect(await world.entries('eu-errors')).to.eql([['3/4', 'missing']]);
  });

  it('uses the manager that a decorator names, and follows enableCaching and its undoing', async () => {
    const other = await createCacheManager();
    await world.open({}, { beans: (name) => (name === 'other' ? other : undefined) });
    let runs = 0;
    cached(() => 1, { cacheNames: 'named', cacheManager: 'other' })();
    expect(other.getCacheNames()).to.eql(['named']);

    const find = cached((id) => ++runs, 'c');
    expect([find(1), find(1), find(1)]).to.eql([1, 1, 1]);
    const undo = enableCaching({ cacheManager: other });
    expect([find(1), getDefaultCacheManager()]).to.eql([2, other]);
    undo();
    expect([find(1), getDefaultCacheManager()]).to.eql([1, world.manager]);
    await other.close();
  });

  it('makes its cache again after that was destroyed', async () => {
    let runs = 0;
    const find = cached((id) => ++runs, 'c');
    expect([find(1), find(1), find(1)]).to.eql([1, 1, 1]);
    await world.manager.destroyCache('c');
    expect([find(1), find(1), find(1)]).to.eql([2, 2, 2]);
  });

  it('answers from the method once its manager is closed, and warns once', async () => {
    let runs = 0;
    const find = cached((id) => ++runs, 'c');
    find(1);
    find(1);
    await world.manager.close();
    expect([find(1), find(1)]).to.eql([2, 3]);
    expect(world.logger.lines.warn).to.have.length(1);
  });

  it("tells the handler of a cache's failure, and fails only if the handler throws", async () => {
    const told = [];
    let strict = false;
    const note = (stage) => (error, cache, key) => {
      told.push([stage, error.code, cache.getName(), key]);
      if (strict) throw error;
    };
    const fail = () => Promise.reject(new Error('down'));
    await world.open(
      { caches: { c: { loader: fail, writer: { write: fail, delete: fail } } } },
      {
        errorHandler: {
          handleCacheGetError: note('get'),
          handleCachePutError: note('put'),
          handleCacheEvictError: note('evict'),
        },
      },
    );
    class Service {
      @Cacheable('c') async find(id) {
        return 'found';
      }
      @CachePut('c') async save(id) {
        return 'saved';
      }
      @CacheEvict('c') async remove(id) {}
    }
    const service = new Service();
    expect([await service.find(1), await service.save(1), await service.remove(2)]).to.eql([
      'found',
      'saved',
      undefined,
    ]);
    expect(told).to.eql([
      ['get', 'JCACHE_LOADER_FAILED', 'c', 1],
      ['put', 'JCACHE_WRITER_FAILED', 'c', 1],
      ['evict', 'JCACHE_WRITER_FAILED', 'c', 2],
    ]);
    expect(await world.entries('c'), 'the value from before the failed put').to.eql([]);
    strict = true;
    expect((await failureOf(service.find(3))).code).to.equal('JCACHE_LOADER_FAILED');
  });

  it("by default lets a writer's failure reach the caller", async () => {
    await world.open({ caches: { c: { writer: { write: () => Promise.reject(new Error('full')), delete() {} } } } });
    class Service {
      @CachePut('c') async save(id) {
        return 'saved';
      }
    }
    expect(await failureOf(new Service().save(1))).to.be.instanceOf(CacheWriterException);
  });
});

await alsoInLegacyMode(import.meta);
