import { expect } from 'chai';
import {
  Cache,
  CacheManager,
  Cacheable,
  Caching,
  ClientConfig,
  Config,
  CreatedExpiryPolicy,
  Duration,
  Hazelcast,
  HazelcastCachingProvider,
  HazelcastClient,
  HazelcastInstance,
  MutableConfiguration,
  createCacheManager,
} from 'jcache';
import {
  Autowired,
  Bean,
  CacheLoader,
  CacheManagerCustomizer,
  Component,
  Configuration,
  EnableCaching,
  Service,
} from 'jcache/di';
import { failureOf } from '../../../test/support/async.js';
import { alsoInEveryMode, fullModeOf } from '../../../test/support/decorator-modes.js';
import { ManualClock } from '../../../test/support/manual-clock.js';
import { requireRedis, sharedRedis } from '../../../test/support/redis.js';
import { useContexts } from './support.js';

const { MEMBER_CACHING_PROVIDER, propertiesByInstanceItself } = HazelcastCachingProvider;

/** Each gives the cache `books` a lifetime of its own, by which a test tells whose config is in effect. */
const FILES = {
  ehcache: '<ehcache><cache name="books" maxEntriesLocalHeap="9" timeToLiveSeconds="10"/></ehcache>',
  hazelcast: '<hazelcast><map name="books"><time-to-live-seconds>20</time-to-live-seconds></map></hazelcast>',
  infinispan:
    '<infinispan><cache-container><local-cache name="books"><expiration lifespan="30000"/></local-cache></cache-container></infinispan>',
};

describe(`@EnableCaching (${fullModeOf(import.meta)})`, () => {
  const world = useContexts();
  const clock = new ManualClock();
  beforeEach(() => void (process.env.JCACHE_CLUSTER = 'off'));

  @EnableCaching({ clock })
  @Service
  class Books {
    runs = 0;
    @Cacheable('books') async find(id) {
      return ++this.runs;
    }
  }

  /** A configuration class with one bean, whose class only running the method tells. */
  function beanOf(name, make, ...inject) {
    @Configuration(`${name}Configuration`)
    class One {
      @Bean({ name, inject }) async make(...given) {
        return make(...given);
      }
    }
    return One;
  }

  const start = (properties = {}, ...components) => world.start([Books, ...components], { properties });
  const choices = () => world.logger.lines.info.splice(0).filter((line) => line.startsWith('Caching '));
  const expectChoice = (reason) =>
    expect(choices().join('\n'))
      .to.match(/^[^\n]+$/)
      .and.include(reason);
  const allInstances = () => [...Hazelcast.getAllHazelcastInstances(), ...HazelcastClient.getAllHazelcastClients()];
  let instancesBefore;
  beforeEach(() => void (instancesBefore = allInstances()));
  const newInstances = () => allInstances().filter((instance) => !instancesBefore.includes(instance));

  /** The seconds for which a result is served, up to 100. */
  async function lifetimeIn(context) {
    const books = context.get(Books);
    const first = await books.find(1);
    let seconds = 0;
    for (; seconds < 100 && (await books.find(1)) === first; seconds += 10) clock.advance(10_000);
    return seconds;
  }

  function registerProvider() {
    const managers = new Map();
    const provider = {
      getDefaultURI: () => 'own',
      async getCacheManager(uri) {
        const options = { url: world.write('own.xml', FILES.ehcache), clock };
        if (managers.get(uri)?.isClosed() !== false) managers.set(uri, await createCacheManager(options));
        return managers.get(uri);
      },
    };
    world.undo.push(Caching.registerCachingProvider('own', provider as any));
    return managers;
  }

  describe('chooses', () => {
    it("in Spring Boot's order, and logs one line that says why", async () => {
      const properties = {};
      const components: unknown[] = [];
      async function expectNext(reason, seconds) {
        const context = await start(properties, ...components);
        expectChoice(reason);
        expect(await lifetimeIn(context), reason).to.equal(seconds);
      }
      await expectNext('nothing else is configured', 100);
      properties['spring.cache.guava.spec'] = 'expireAfterWrite=60s';
      await expectNext('spring.cache.guava.spec is set', 60);
      properties['spring.cache.caffeine.spec'] = 'expireAfterWrite=50s';
      await expectNext('spring.cache.caffeine.spec is set', 50);
      registerProvider();
      await expectNext("the provider 'own' is registered", 10);
      world.write('infinispan.xml', FILES.infinispan);
      await expectNext('infinispan.xml was found', 30);
      world.write('hazelcast.xml', FILES.hazelcast);
      await expectNext('hazelcast.xml was found', 20);
      const config = () => new Config({ maps: { books: { timeToLiveSeconds: 40 } } });
      components.push(beanOf('config', config));
      await expectNext('the context has a Hazelcast bean', 40);
      world.write('ehcache.xml', FILES.ehcache);
      await expectNext('ehcache.xml was found', 10);

      const own = await createCacheManager({ url: 'ehcache.xml', clock });
      world.undo.push(() => own.close());
      components.push(beanOf('cache', () => own.createCache('other')));
      const generic = await start(properties, ...components);
      expectChoice('the context has Cache beans');
      expect(generic.get(CacheManager).getCacheNames()).to.eql(['other']);
    });

    it('nothing for the type generic with no Cache beans', async () => {
      const { message } = await world.failure([Books], { properties: { 'spring.cache.type': 'generic' } });
      expect(message).to.include('has no Cache beans');
    });

    it('Redis when it is configured: before a spec, and after a provider', async function () {
      requireRedis(this);
      const redis = await sharedRedis();
      const prefix = `context-${crypto.randomUUID()}`;
      const properties = {
        'spring.data.redis.url': redis.url,
        'spring.cache.redis.key-prefix': prefix,
        'spring.cache.caffeine.spec': 'maximumSize=1',
      };
      const [a, b] = [await start(properties), await start(properties)];
      expect(choices())
        .to.have.length(2)
        .and.match(/Redis.*spring.data.redis.url is set/);
      expect([await a.get(Books).find(1), await b.get(Books).find(1), b.get(Books).runs]).to.eql([1, 1, 0]);
      expect(await redis.command('KEYS', `*${prefix}*`)).to.not.eql([]);
      registerProvider();
      await start(properties);
      expectChoice("the provider 'own' is registered");
    });

    it("the user's manager, then spring.cache.type, then JCACHE_URL, then the provider variable", async () => {
      world.write('ehcache.xml', FILES.ehcache);
      process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'member';
      expect((await start()).has(HazelcastInstance)).to.equal(true);
      expectChoice('HAZELCAST_JCACHE_PROVIDER_TYPE is set');
      process.env.JCACHE_URL = world.write('elsewhere.xml', FILES.infinispan);
      expect(await lifetimeIn(await start())).to.equal(30);
      expectChoice('JCACHE_URL is');
      const properties = { 'spring.cache.type': 'ehcache' };
      expect(await lifetimeIn(await start(properties))).to.equal(10);
      expectChoice('spring.cache.type is ehcache');

      const mine = beanOf('mine', () => createCacheManager({ clock, caches: { books: { timeToLive: '70s' } } }));
      const context = await start(properties, mine);
      expectChoice("the bean 'mine'");
      expect(context.getAll(CacheManager)).to.have.members([context.get('mine')]);
      expect(await lifetimeIn(context)).to.equal(70);
    });

    it('no caching for the type none', async () => {
      world.write('application.yml', 'spring.cache.type: none');
      expect(await lifetimeIn(await start())).to.equal(0);
      expectChoice('Caching is off: spring.cache.type is none');
    });

    it('nothing for an unknown type, or a config that is not there', async () => {
      expect((await failureOf(start({ 'spring.cache.type': 'hazlecast' }))).message).to.include('hazelcast');
      const missing = await failureOf(start({ 'spring.cache.ehcache.config': 'classpath:gone.xml' }));
      expect(missing).to.include({ code: 'JCACHE_MISSING_CONFIG' });
    });
  });

  describe('honours', () => {
    for (const [property, file, seconds] of [
      ['spring.cache.ehcache.config', FILES.ehcache, 10],
      ['spring.hazelcast.config', FILES.hazelcast, 20],
      ['spring.cache.hazelcast.config', FILES.hazelcast, 20],
      ['spring.cache.infinispan.config', FILES.infinispan, 30],
      ['spring.cache.jcache.config', FILES.hazelcast, 20],
    ] as const) {
      it(property, async () => {
        world.write('config/caches.xml', file);
        expect(await lifetimeIn(await start({ [property]: 'classpath:caches.xml' }))).to.equal(seconds);
        expectChoice(`${property} is set`);
      });
    }

    it('spring.cache.jcache.provider, with a manager for each context', async () => {
      const managers = registerProvider();
      const properties = { 'spring.cache.jcache.provider': 'own' };
      const contexts = await Promise.all([start(properties), start(properties)]);
      expect(contexts.map((context) => context.get(CacheManager))).to.have.members([...managers.values()]);
      expect(managers.size).to.equal(2);
    });

    it('spring.cache.cache-names', async () => {
      const context = await start({ 'spring.cache.cache-names': 'authors, titles' });
      expect(context.get(CacheManager).getCacheNames()).to.eql(['authors', 'titles']);
      expect(await failureOf(context.get(Books).find(1))).to.include({ code: 'JCACHE_MISSING_CACHE' });
    });

    it('Cache beans, which it uses as they are', async () => {
      const own = await createCacheManager({ clock });
      world.undo.push(() => own.close());
      const context = await start(
        {},
        beanOf('cache', () => own.createCache('books', { timeToLive: '80s' })),
      );
      expect(await context.get(CacheManager).getCache('books')).to.equal(context.get(Cache));
      expect(await lifetimeIn(context)).to.equal(80);
    });

    it('no Cache bean that is made from the manager', async () => {
      const context = await start(
        {},
        beanOf('cache', (manager) => manager.createCache('books', { timeToLive: '80s' }), CacheManager),
      );
      expectChoice('nothing else is configured');
      expect(await lifetimeIn(context)).to.equal(80);
    });

    it('a default configuration bean', async () => {
      const minute = () =>
        new MutableConfiguration().setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(Duration.ONE_MINUTE));
      expect(await lifetimeIn(await start({}, beanOf('defaults', minute)))).to.equal(60);
    });

    it('customizers, in order and before any bean gets the manager', async () => {
      @Component
      class First extends CacheManagerCustomizer {
        async customize(manager) {
          await manager.createCache('books', { timeToLive: '90s' });
        }
      }
      let names;
      const second = beanOf('myCacheManagerCustomizer', () => ({
        customize: (manager) => (names = manager.getCacheNames()),
      }));
      expect(await lifetimeIn(await start({}, First, second))).to.equal(90);
      expect(names).to.eql(['books']);
    });

    it("a customizer's failure, by closing the manager", async () => {
      let given;
      const failing = beanOf('cacheManagerCustomizer', () => ({
        customize: (manager) => ((given = manager), Promise.reject(new Error('no'))),
      }));
      expect(await failureOf(start({}, failing))).to.include({ code: 'JCACHE_BEAN_FAILED' });
      expect(given.isClosed()).to.equal(true);
    });

    it('a CacheLoader bean, by class or by name', async () => {
      @Component
      class Titles extends CacheLoader {
        load(key) {
          return `title ${key}`;
        }
      }
      for (const loader of [Titles, beanOf('cacheLoader', () => ({ load: (key) => `title ${key}` }))]) {
        const context = await start({ 'spring.cache.cache-names': 'titles' }, loader);
        expect(await (await context.get(CacheManager).getCache('titles'))!.get(7)).to.equal('title 7');
      }
    });
  });

  describe('has exactly one Hazelcast instance, behind the manager and injectable, and none after close', () => {
    @Service
    class Admin {
      @Autowired(HazelcastInstance) grid;
    }
    const file = () => void world.write('hazelcast.xml', FILES.hazelcast);
    const config = () => new Config({ instanceName: 'shop', maps: { books: { timeToLiveSeconds: 20 } } });
    const sources = {
      'a file': file,
      'a Config bean': () => beanOf('config', config),
      'a Config bean and a file': () => (file(), beanOf('config', config)),
      'an instance bean and a file': () => (file(), beanOf('mine', () => Hazelcast.newHazelcastInstance(config()))),
    };
    const ways = {
      detection: () => ({}),
      'the type jcache': () => ({ 'spring.cache.type': 'jcache' }),
      "Hazelcast's provider": () => ({
        'spring.cache.type': 'jcache',
        'spring.cache.jcache.provider': MEMBER_CACHING_PROVIDER,
      }),
      'the provider variable': () => void (process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'member'),
    };

    async function expectOne(context) {
      const { grid } = context.get(Admin);
      expect(newInstances()).to.have.members([grid]);
      expect(context.get(CacheManager).unwrap(HazelcastInstance)).to.equal(grid);
      expect(await lifetimeIn(context)).to.equal(20);
      await context.close();
      expect(newInstances()).to.eql([]);
    }

    for (const [source, declare] of Object.entries(sources)) {
      for (const [way, choose] of Object.entries(ways)) {
        it(`with ${source}, by ${way}`, async () =>
          expectOne(await start(choose(), Admin, ...[declare() ?? []].flat())));
      }
    }

    it("with the user's JCache manager on the injected instance", async () => {
      file();
      const provider = Caching.getCachingProvider(MEMBER_CACHING_PROVIDER);
      const open = (instance) =>
        provider.getCacheManager('mine', { ...propertiesByInstanceItself(instance), 'jcache.clock': clock });
      await expectOne(await start({}, Admin, beanOf('cacheManager', open, HazelcastInstance)));
    });

    it("with the user's JCache manager that starts its own", async () => {
      file();
      const provider = Caching.getCachingProvider(MEMBER_CACHING_PROVIDER);
      const open = () => provider.getCacheManager('classpath:hazelcast.xml', { 'jcache.clock': clock });
      await expectOne(await start({}, Admin, beanOf('mine', open)));
    });

    it("whose map of a cache's name holds that cache's entries", async () => {
      file();
      const context = await start();
      await context.get(Books).find(7);
      expect(await context.get(HazelcastInstance).getMap('books').get(7)).to.equal(1);
    });

    it('with a loader that injects it', async () => {
      file();
      @Component({ inject: [HazelcastInstance] })
      class Titles extends CacheLoader {
        constructor(readonly grid) {
          super();
        }
        load() {}
      }
      const context = await start({}, Admin, Titles);
      expect(context.get(Titles).grid).to.equal(context.get(HazelcastInstance));
      await expectOne(context);
    });

    it('with the caches elsewhere, once something asks for it', async () => {
      file();
      const context = await start({ 'spring.cache.type': 'simple' });
      expect(newInstances()).to.eql([]);
      const instance = context.get(HazelcastInstance);
      expect(newInstances()).to.have.members([instance]);
      await context.close();
      expect(newInstances()).to.eql([]);
    });

    it('with a ClientConfig bean, and leaves the member running', async () => {
      const clusterName = crypto.randomUUID();
      const member = await Hazelcast.newHazelcastInstance(Object.assign(config(), { clusterName }));
      world.undo.push(() => member.shutdown());
      instancesBefore.push(member);
      const client = beanOf('config', () => new ClientConfig({ clusterName }));
      await expectOne(await start({}, Admin, client));
      expect(member.isRunning()).to.equal(true);
    });
  });

  describe('gives two contexts a manager and an instance each', () => {
    const setUps = {
      'with one file': () =>
        void world.write('hazelcast.xml', '<hazelcast><instance-name>a</instance-name></hazelcast>'),
      'with the provider variable': () => void (process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'member'),
      'with the member provider': () => ({ 'spring.cache.jcache.provider': MEMBER_CACHING_PROVIDER }),
      "with the provider variable and JCache's config": () => {
        process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'member';
        return { 'spring.cache.jcache.config': world.write('grid.xml', FILES.hazelcast) };
      },
    };
    for (const [name, setUp] of Object.entries(setUps)) {
      it(name, async () => {
        const properties = setUp();
        const [a, b] = await Promise.all([start(properties), start(properties)]);
        expect(newInstances()).to.have.members([a.get(HazelcastInstance), b.get(HazelcastInstance)]);
        b.get(Books).runs = 10;
        expect([await a.get(Books).find(1), await b.get(Books).find(1)]).to.eql([1, 11]);
        await a.close();
        expect(await b.get(Books).find(1)).to.equal(11);
      });
    }

    it("and neither has the provider's shared one", async () => {
      process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'member';
      const shared = await Caching.getCachingProvider().getCacheManager();
      world.undo.push(() => shared.close());
      const context = await start();
      await context.get(Books).find(1);
      expect(context.get(HazelcastInstance)).to.not.equal(shared.unwrap(HazelcastInstance));
      expect(await shared.getCache('books')).to.equal(undefined);
      await context.close();
      expect(shared.isClosed()).to.equal(false);
    });
  });
});

await alsoInEveryMode(import.meta);
