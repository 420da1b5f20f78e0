import 'reflect-metadata';
import { Readable } from 'node:stream';
import { expect } from 'chai';
import { CacheConfig, CacheEvict, CachePut, CacheResult, Cacheable, SimpleKey, cached } from 'jcache';
import { failureOf, gate } from '../../../../test/support/async.js';
import { alsoInLegacyMode, modeOf } from '../../../../test/support/decorator-modes.js';
import { useCaching } from '../support.js';

describe(`decorated methods (${modeOf(import.meta)})`, () => {
  const world = useCaching();

  it('keeps a synchronous method synchronous and an asynchronous one asynchronous, on hits too', async () => {
    let runs = 0;
    class Service {
      @Cacheable('a') now(id) {
        return ++runs + id;
      }
      @Cacheable('b') async later(id) {
        return ++runs + id;
      }
      @Cacheable('c') plain(id) {
        return Promise.resolve(++runs + id);
      }
    }
    const service = new Service();
    for (let round = 0; round < 4; round++) {
      expect(service.now(10)).to.equal(11);
      const results = [service.later(10), service.plain(10)];
      expect(results.map((result) => result instanceof Promise)).to.eql([true, true]);
      expect(await Promise.all(results)).to.eql([12, 13]);
    }
  });

  it("gives a plain method's first hit as its writer returned it, unless `async` pins the kind", async () => {
    class Service {
      @CachePut('c') async save(id) {
        return 'saved';
      }
      @Cacheable('c') unknown(id) {
        return 'ran';
      }
      @Cacheable({ cacheNames: 'c', async: false }) pinned(id) {
        return 'ran';
      }
      @Cacheable({ cacheNames: 'd', async: true }) promised(id) {
        return 'ran';
      }
    }
    const service = new Service();
    await service.save(1);
    expect(service.unknown(1)).to.be.instanceOf(Promise);
    expect(service.pinned(1)).to.equal('saved');
    expect(service.promised(1)).to.be.instanceOf(Promise);
  });

  for (const value of [0, false, '', null, undefined, NaN]) {
    it(`caches the result ${JSON.stringify(value)} (${typeof value})`, async () => {
      let runs = 0;
      class Service {
        @Cacheable('c') find(id) {
          runs++;
          return value;
        }
      }
      const service = new Service();
      expect([service.find(1), service.find(1), service.find(1)]).to.eql([value, value, value]);
      expect(runs).to.equal(1);
      const cache = await world.manager.getCache('c');
      expect([await cache.size(), await cache.containsKey(1)]).to.eql([1, true]);
      expect(await world.entries('c')).to.eql([[1, value]]);
    });
  }

  it('gives different argument lists different keys', async () => {
    let runs = 0;
    const find = cached((...args) => ++runs, 'c');
    const lists = [
      [],
      [null],
      [undefined],
      [1],
      ['1'],
      [1n],
      [1, undefined],
      [[1, 2]],
      [1, 2],
      ['1,2'],
      ['a', 'b'],
      ['a|b'],
    ];
    const first = lists.map((args) => find(...args));
    expect(new Set(first).size).to.equal(lists.length);
    expect(lists.map((args) => find(...args))).to.eql(first);
    expect(await (await world.manager.getCache('c')).get(new SimpleKey(1, 2))).to.equal(first[8]);
  });

  it('names the parameter that cannot be part of a key', async () => {
    class Service {
      @Cacheable('c') async find(id, onProgress) {}
    }
    const error = await failureOf(new Service().find(1, () => {}));
    expect(error).to.be.instanceOf(TypeError);
    expect(error.message).to.match(/Service\.find.*parameter onProgress.*`key`/);
  });

  it('takes the key before the method can change its argument', () => {
    const find = cached((query) => query.page++, 'c');
    expect([find({ page: 1 }), find({ page: 2 }), find({ page: 1 })]).to.eql([1, 2, 1]);
  });

  it('passes arguments and `this` to key functions, and the result first to the others', async () => {
    class Service {
      tenant = 't';
      @Cacheable({
        cacheNames: 'c',
        key(id) {
          return `${this.tenant}:${id}`;
        },
        condition: (id) => id > 0,
        unless: (result, id) => result === id,
      })
      find(id) {
        return id === 2 ? 2 : 'found';
      }
      @CachePut({ cacheNames: 'c', keyFromResult: (result, name) => `${name}:${result.id}` })
      create(name) {
        return { id: 9 };
      }
    }
    const service = new Service();
    for (const id of [0, 1, 2]) service.find(id);
    service.create('t');
    expect(await world.entries('c')).to.eql([
      ['t:1', 'found'],
      ['t:9', { id: 9 }],
    ]);
  });

  it('works without parentheses, on static methods and on getters', async () => {
    let runs = 0;
    class Service {
      @CacheResult find(id) {
        return ++runs;
      }
      @Cacheable() static load(id) {
        return ++runs;
      }
      @Cacheable() get total() {
        return ++runs;
      }
    }
    const service = new Service();
    for (let round = 0; round < 3; round++) expect([service.find(1), Service.load(1), service.total]).to.eql([1, 2, 3]);
    expect(world.manager.getCacheNames()).to.eql(['Service.find', 'Service.load', 'Service.total']);
  });

  it("names an inherited method's cache after the class that declares it", () => {
    class Base {
      @Cacheable() find(id) {
        return 'base';
      }
    }
    class Derived extends Base {
      @Cacheable() override find(id) {
        return `derived ${super.find(id)}`;
      }
    }
    expect(new Derived().find(1)).to.equal('derived base');
    expect(new Base().find(1)).to.equal('base');
    expect(world.manager.getCacheNames()).to.have.members(['Base.find', 'Derived.find']);
  });

  it("applies a subclass's @CacheConfig to the methods that it inherits", () => {
    class Repository {
      constructor(readonly table) {}
      @Cacheable() find(id) {
        return `${this.table} ${id}`;
      }
    }
    @CacheConfig('users')
    class Users extends Repository {}
    @CacheConfig({ cacheNames: 'orders' })
    class Orders extends Repository {}
    expect([new Users('user').find(1), new Orders('order').find(1)]).to.eql(['user 1', 'order 1']);
    expect(world.manager.getCacheNames()).to.eql(['users', 'orders']);
  });

  it('keeps two classes of one name apart, and says so', () => {
    const serviceOf = (answer) => {
      class Service {
        @Cacheable() find(id) {
          return answer;
        }
      }
      return new Service();
    };
    const [first, second] = [serviceOf('first'), serviceOf('second')];
    expect([first.find(1), second.find(1), first.find(1)]).to.eql(['first', 'second', 'first']);
    expect(world.logger.lines.warn).to.have.length(1);
    expect(world.logger.lines.warn[0]).to.include('Service.find#2');
  });

  it('keeps anonymous functions apart', () => {
    const [double, triple] = [2, 3].map((factor) => cached((n) => n * factor));
    expect([double(5), triple(5), double(5)]).to.eql([10, 15, 10]);
  });

  it("keeps the method's name, length, `this` and Reflect metadata", () => {
    const marked = (target, context, descriptor?): any =>
      Reflect.defineMetadata('path', '/x', descriptor?.value ?? target);
    class Service {
      @CacheEvict('d') @Cacheable('c') @marked find(a, b) {
        return this;
      }
    }
    const service = new Service();
    expect([service.find.name, service.find.length]).to.eql(['find', 2]);
    expect(service.find(1, 2)).to.equal(service);
    expect(Reflect.getMetadata('path', service.find)).to.equal('/x');
  });

  it('never hands out twice a result that can be read only once', async () => {
    const opened = gate();
    class Files {
      @Cacheable('c') async open(name) {
        await opened.promise;
        return Readable.from([name]);
      }
      @Cacheable('d') *lines(name) {
        yield name;
      }
      @Cacheable('e') async fetch(name) {
        return new Response(name);
      }
    }
    const files = new Files();
    const streams = Promise.all([files.open('a'), files.open('a'), files.open('a')]);
    opened.open();
    expect(await Promise.all((await streams).map((stream) => stream.toArray()))).to.eql([['a'], ['a'], ['a']]);
    expect([...files.lines('a'), ...files.lines('a')]).to.eql(['a', 'a']);
    expect([await (await files.fetch('a')).text(), await (await files.fetch('a')).text()]).to.eql(['a', 'a']);
    expect(world.logger.lines.warn).to.have.length(3);
  });

  it('returns uncached, with one warning, a result that a by-value cache cannot restore, and drops the old one', async () => {
    await world.open({ defaults: { storeByValue: true } });
    class Service {
      @CachePut({ cacheNames: 'c', key: '#id' }) save(id, value) {
        return value;
      }
    }
    const service = new Service();
    const unstorable = { act() {} };
    service.save(1, 'old');
    expect([service.save(1, unstorable), service.save(1, unstorable)]).to.eql([unstorable, unstorable]);
    expect(await world.entries('c')).to.eql([]);
    expect(world.logger.lines.warn).to.have.length(1);
  });

  it('gives each caller of a shared load its own copy from a by-value cache', async () => {
    await world.open({ defaults: { storeByValue: true } });
    const find = cached(async (id) => ({ items: [] }), 'c');
    const use = async () => (await find(1)).items.push('mine');
    expect(await Promise.all([use(), use(), use()])).to.eql([1, 1, 1]);
    expect(await use()).to.equal(1);
  });

  it("shows a synchronous method's eviction at once, though the cache's writer is asynchronous", async () => {
    const deleted = gate();
    await world.open({ caches: { c: { writer: { write() {}, delete: () => deleted.promise } } } });
    let version = 1;
    class Service {
      @Cacheable('c') find(id) {
        return version;
      }
      @CacheEvict('c') change(id) {
        return ++version;
      }
    }
    const service = new Service();
    expect([service.find(1), service.change(1), service.find(1)]).to.eql([1, 2, 2]);
    deleted.open();
  });

  it("reads through a cache's loader before it runs the method", async () => {
    await world.open({ caches: { c: { loader: async (id) => (id === 1 ? 'loaded' : undefined) } } });
    const find = cached(async (id) => 'ran', 'c');
    expect([await find(1), await find(2), await find(1)]).to.eql(['loaded', 'ran', 'loaded']);
  });
});

await alsoInLegacyMode(import.meta);
