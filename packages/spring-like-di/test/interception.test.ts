import { expect } from 'chai';
import {
  Around,
  Aspect,
  CacheEvict,
  CacheManager,
  CacheResult,
  Cacheable,
  MutableConfiguration,
  createAnnotation,
  createCacheManager,
  enableCaching,
} from 'jcache';
import {
  ApplicationContext,
  Autowired,
  Bean,
  Component,
  Configuration,
  EnableCaching,
  PostConstruct,
  PreDestroy,
  Primary,
  Scope,
  Service,
} from 'jcache/di';
import { alsoInEveryMode, fullModeOf } from '../../../test/support/decorator-modes.js';
import { useContexts } from './support.js';

describe(`caching and aspects on a context's beans (${fullModeOf(import.meta)})`, () => {
  const world = useContexts();
  const { start } = world;

  @EnableCaching
  @Configuration
  class Caches {}

  @Service
  class Products {
    runs = 0;
    @Cacheable('products') find(id) {
      return `${id}:${++this.runs}`;
    }
    @CacheEvict('products') forget(id) {}
  }

  async function keysOf(manager, name) {
    const keys: unknown[] = [];
    for await (const { key } of await manager.getCache(name)) keys.push(key);
    return keys;
  }

  it("caches in the context's manager, for prototypes and what a @Bean gives too", async () => {
    @Configuration
    class More {
      @Bean made() {
        return new Products();
      }
      @Bean @Scope('prototype') fresh() {
        return new Products();
      }
    }
    const context = await start([Products, More, Caches]);
    const [products, made, fresh] = ['products', 'made', 'fresh'].map((name) => context.get<Products>(name));
    expect([products.find(1), made.find(1), fresh.find(1)]).to.eql(['1:1', '1:1', '1:1']);
    expect([made.runs, fresh.runs]).to.eql([0, 0]);
    expect(await keysOf(context.get(CacheManager), 'products')).to.eql([1]);
    fresh.forget(1);
    expect(products.find(1)).to.equal('1:2');
  });

  it('keeps two contexts apart, also after one has closed', async () => {
    const [a, b] = await Promise.all([start([Products, Caches]), start([Products, Caches])]);
    const [ofA, ofB] = [a.get(Products), b.get(Products)];
    ofB.runs = 10;
    expect([ofA.find(1), ofB.find(1), ofA.find(1), ofB.find(1)]).to.eql(['1:1', '1:11', '1:1', '1:11']);
    await a.close();
    expect([ofA.find(1), ofB.find(1)]).to.eql(['1:2', '1:11']);
  });

  it('leaves a context with no manager on that of bare decorators, and does not close it', async () => {
    const cacheManager = await createCacheManager();
    world.undo.push(() => cacheManager.close(), enableCaching({ cacheManager }));
    const context = await start([Products]);
    context.get(Products).find(1);
    await context.close();
    expect(await keysOf(cacheManager, 'products')).to.eql([1]);
  });

  it('has the caches ready in @PostConstruct, and still open in @PreDestroy', async () => {
    const seen: unknown[] = [];
    @Service
    class Warm extends Products {
      @PostConstruct warm() {
        seen.push(this.find(1));
      }
      @PreDestroy cool() {
        seen.push(this.find(1));
      }
    }
    await (await start([Warm, Caches])).close();
    expect(seen).to.eql(['1:1', '1:1']);
  });

  it('has them ready and open for a bean of a @Bean method of no declared class, too', async () => {
    const seen: unknown[] = [];
    class Warm extends Products {
      @PostConstruct warm() {
        seen.push(this.find(1));
      }
      @PreDestroy cool() {
        seen.push(this.find(1));
      }
    }
    @Configuration
    class Beans {
      @Bean async warm() {
        return new Warm();
      }
      @Bean report(warm) {
        return seen.push(warm.find(1));
      }
    }
    await (await start([Beans, Caches])).close();
    expect(seen).to.eql(['1:1', '1:1', '1:1']);
    expect(world.logger.lines.warn).to.eql([]);
  });

  it('injects the manager into the fields of such a bean, and closes it after beans that were made before it', async () => {
    let closedAtEnd;
    class Admin {
      @Autowired(CacheManager) manager;
    }
    @Configuration
    class Beans {
      @Autowired(ApplicationContext) context;
      @Bean admin() {
        return new Admin();
      }
      @PreDestroy end() {
        closedAtEnd = this.context.get(Admin).manager.isClosed();
      }
    }
    await (await start([Beans, Caches])).close();
    expect(closedAtEnd).to.equal(false);
  });

  it('closes what the manager is made from after the manager', async () => {
    const order: string[] = [];
    @Configuration
    class Beans {
      @Bean connection() {
        return { close: () => order.push('connection') };
      }
      @Bean async cacheManager() {
        this.connection();
        const manager = await createCacheManager();
        const close = manager.close.bind(manager);
        return Object.assign(manager, { close: () => (order.push('manager'), close()) });
      }
    }
    await (await start([Beans])).close();
    expect(order).to.eql(['manager', 'connection']);
  });

  it('needs the class of a bean that shapes the manager and uses a cached one, and warns of calls that come too early', async () => {
    const settingsFrom = (options) => {
      @Configuration
      class Settings {
        @Bean({ ...options, inject: [Products] }) defaults(products) {
          products.find(1);
          return new MutableConfiguration();
        }
      }
      return [Settings, Products, Caches];
    };
    expect(await world.failure(settingsFrom({}))).to.include({ code: 'JCACHE_UNKNOWN_BEAN_TYPE' });
    const products = (await start(settingsFrom({ type: MutableConfiguration }))).get(Products);
    expect(world.logger.lines.warn.join()).to.include('Until the manager is ready');
    expect([products.find(1), products.find(1)]).to.eql(['1:2', '1:2']);
  });

  it('takes @beans, key generators, resolvers and managers from the context', async () => {
    @Component
    class Tenant {
      id = 'acme';
    }
    @Component
    class Keys {
      @Autowired(Tenant) tenant;
      generate = (target, method, id) => `${this.tenant.id}/${id}`;
      generateCacheKey = ({ args }) => `jsr/${args[0]}`;
    }
    @Configuration
    class Parts {
      @Bean byTenant(tenant) {
        return ({ cacheNames }) => `${cacheNames[0]}-${tenant.id}`;
      }
      @Bean @Primary main() {
        return createCacheManager();
      }
      @Bean other() {
        return createCacheManager();
      }
    }
    @Service
    class Reports {
      @Cacheable({ cacheNames: 'r', key: "@tenant.id + ':' + #id" }) a(id) {}
      @Cacheable({ cacheNames: 'r', keyGenerator: 'keys' }) b(id) {}
      @CacheResult({ cacheName: 'r', cacheKeyGenerator: 'keys' }) c(id) {}
      @Cacheable({ cacheNames: 'r', cacheResolver: 'byTenant' }) d(id) {}
      @Cacheable({ cacheNames: 'r', cacheManager: 'other' }) e(id) {}
    }
    const context = await start([Reports, Parts, Keys, Tenant, Caches]);
    for (const method of 'abcde') context.get(Reports)[method](1);
    expect(await keysOf(context.get('main'), 'r')).to.have.members(['acme:1', 'acme/1', 'jsr/1']);
    expect(await keysOf(context.get('main'), 'r-acme')).to.eql([1]);
    expect(await keysOf(context.get('other'), 'r')).to.eql([1]);
  });

  it("takes @EnableCaching's key generator and error handler from beans, and fails at start without them", async () => {
    const errors: unknown[] = [];
    @EnableCaching({ keyGenerator: 'keys', errorHandler: 'handler' })
    class Defaults {}
    @Configuration
    class Parts {
      @Bean keys() {
        return (target, method, id) => `${method.name}-${id}`;
      }
      @Bean handler() {
        return { handleCacheGetError: ({ code }) => errors.push(code) };
      }
    }
    const context = await start([Defaults, Parts, Products]);
    context.get(Products).find(1);
    expect(await keysOf(context.get(CacheManager), 'products')).to.eql(['find-1']);
    await context.get(CacheManager).close();
    expect(context.get(Products).find(1)).to.equal('1:2');
    expect(errors).to.eql(['JCACHE_CLOSED']);
    expect(await world.failure([Defaults])).to.include({ code: 'JCACHE_MISSING_BEAN' });
  });

  it("weaves @Aspect beans into this context's beans, around the cache", async () => {
    const Audited = createAnnotation('Audited');
    @Component
    class Journal {
      lines: string[] = [];
    }
    @Aspect
    @Component
    class Auditing {
      @Autowired(Journal) journal;
      @Around('Products.find || @annotation(Audited)')
      note(joinPoint) {
        this.journal.lines.push(joinPoint.methodName);
        return joinPoint.proceed();
      }
    }
    class Till {
      @Audited() pay() {}
    }
    @Configuration
    class Tills {
      @Bean till() {
        return new Till();
      }
    }
    const context = await start([Products, Tills, Auditing, Journal, Caches]);
    const other = await start([Products, Tills, Caches]);
    for (const each of [context, other]) {
      expect([each.get(Products).find(1), each.get(Products).find(1)]).to.eql(['1:1', '1:1']);
      each.get(Till).pay();
    }
    new Till().pay();
    expect(context.get(Journal).lines).to.eql(['find', 'find', 'pay']);
  });
});

await alsoInEveryMode(import.meta);
