import { expect } from 'chai';
import { CacheManager, Config, Hazelcast, HazelcastInstance } from 'jcache';
import {
  ApplicationContext,
  Autowired,
  Bean,
  BeansException,
  Component,
  Configuration,
  EnableCaching,
  InitializingBean,
  PostConstruct,
  PreDestroy,
  Profile,
  Scope,
  Service,
} from 'jcache/di';
import { failureOf, nextTurn } from '../../../test/support/async.js';
import { alsoInEveryMode, fullModeOf } from '../../../test/support/decorator-modes.js';
import { useContexts } from './support.js';

describe(`the application context's life (${fullModeOf(import.meta)})`, () => {
  const world = useContexts();
  const { start, failure } = world;
  let log: string[];
  beforeEach(() => void (log = []));

  class Logged {
    @PostConstruct
    async open() {
      await nextTurn();
      log.push(`+${this.constructor.name}`);
    }
    @PreDestroy
    async end() {
      log.push(`-${this.constructor.name}`);
      await nextTurn();
      log.push('done');
    }
  }
  @Service
  class Database extends Logged {}
  @Service
  class Shop extends Logged {
    @Autowired(Database) database;
  }

  describe('callbacks', () => {
    it('start dependencies first, and end them last, one at a time and once', async () => {
      const context = await start([Shop, Database]);
      expect(log.splice(0)).to.eql(['+Database', '+Shop']);
      await Promise.all([context.close(), context[Symbol.asyncDispose]()]);
      expect(log).to.eql(['-Shop', 'done', '-Database', 'done']);
      expect(await failureOf(() => context.get(Shop))).to.include({ code: 'JCACHE_CLOSED' });
    });

    it("run in Spring's order, after injection", async () => {
      class Pool extends InitializingBean {
        @Autowired(Database) database;
        @PostConstruct() first() {
          log.push(`@PostConstruct with ${this.database.constructor.name}`);
        }
        afterPropertiesSet() {
          log.push('afterPropertiesSet');
        }
        @PreDestroy() last() {
          log.push('@PreDestroy');
        }
        connect = () => log.push('initMethod');
        drain = () => log.push('destroyMethod');
      }
      @Configuration
      class Pools {
        @Bean({ initMethod: 'connect', destroyMethod: 'drain' }) pool() {
          return new Pool();
        }
      }
      await (await start([Pools, Database])).close();
      const own = ['@PostConstruct with Database', 'afterPropertiesSet', 'initMethod', '@PreDestroy', 'destroyMethod'];
      expect(log).to.eql(['+Database', ...own, '-Database', 'done']);
    });

    it('close what a @Bean gave, once, unless told not to, and never a prototype', async () => {
      const closable = (name, method: string | symbol = 'close') => ({ [method]: () => log.push(name) });
      @Configuration
      class Resources {
        @Bean a() {
          return closable('a');
        }
        @Bean alias(a) {
          return a;
        }
        @Bean b(alias) {
          return closable('b', Symbol.asyncDispose);
        }
        @Bean({ destroyMethod: '' }) borrowed() {
          return closable('borrowed');
        }
        @Bean @Scope('prototype') fleeting() {
          return closable('fleeting');
        }
      }
      const context = await start([Resources]);
      context.get('fleeting');
      await context.close();
      expect(log).to.eql(['b', 'a']);
    });

    it('log a failure to end, and end the rest', async () => {
      @Service
      class Stubborn {
        @PreDestroy end() {
          throw new Error('busy');
        }
      }
      await (await start([Database, Stubborn])).close();
      expect(log).to.include('-Database');
      expect(world.logger.lines.error).to.eql(['Closing the bean Stubborn failed: busy']);
    });
  });

  describe('a faulty graph', () => {
    it('names the path to a missing bean, before any component has started', async () => {
      @Service
      class Front {
        @Autowired(Shop) shop;
      }
      @Service
      class Bystander extends Logged {}
      const error = await failure([Bystander, Shop, Front]);
      expect(error).to.be.instanceOf(BeansException).and.include({ code: 'JCACHE_MISSING_BEAN' });
      expect(error.path).to.eql(['Front', 'Shop', 'Database']);
      expect(error.message).to.include('Shop.database').and.include('Front -> Shop -> Database');
      expect(log).to.eql([]);
    });

    it('suggests the name that was meant', async () => {
      @Service({ inject: ['databse'] })
      class Typo {}
      expect((await failure([Typo, Database])).message).to.include("Did you mean 'database'");
    });

    it('says where a manager and an instance come from', async () => {
      @Service({ inject: [CacheManager] })
      class NeedsManager {}
      @EnableCaching
      @Service({ inject: [HazelcastInstance] })
      class NeedsInstance {}
      expect((await failure([NeedsManager])).message).to.include('@EnableCaching');
      expect((await failure([NeedsInstance])).message).to.include('hazelcast.xml');
    });

    it('names the candidates of an ambiguous one', async () => {
      @Service
      class Replica extends Database {}
      @Service({ inject: [Database] })
      class Report {}
      const { code, message, path } = await failure([Report, Database, Replica]);
      expect([code, path]).to.eql(['JCACHE_AMBIGUOUS_BEAN', ['Report', 'Database']]);
      expect(message).to.include("'database', 'replica'").and.include('@Primary');
    });

    it('is checked for prototypes too', async () => {
      @Scope('prototype')
      @Service({ inject: [Database] })
      class Cart {}
      expect((await failure([Cart])).path).to.eql(['Cart', 'Database']);
    });

    it('names a cycle of constructors and fields', async () => {
      @Service({ inject: [() => B] })
      class A {}
      @Service
      class B {
        @Autowired(A) a;
      }
      expect(await failure([A, B])).to.deep.include({ code: 'JCACHE_CIRCULAR_DEPENDENCY', path: ['A', 'B', 'A'] });
    });

    it('names a cycle of async @Bean methods, through parameters or through calls', async () => {
      @Configuration
      class ByParameters {
        @Bean async a(b) {
          return {};
        }
        @Bean async b(a) {
          return {};
        }
      }
      @Configuration
      class ByCalls {
        @Bean async a() {
          await nextTurn();
          return this.b();
        }
        @Bean async b() {
          await nextTurn();
          return this.a();
        }
      }
      for (const type of [ByParameters, ByCalls]) {
        expect(await failure([type])).to.deep.include({ code: 'JCACHE_CIRCULAR_DEPENDENCY', path: ['a', 'b', 'a'] });
      }
    });

    it('refuses two beans of one name, and a @Bean that gives nothing', async () => {
      @Component('database')
      class Other {}
      @Configuration
      class Forgetful {
        @Bean pool() {}
      }
      expect(await failure([Database, Other])).to.include({ code: 'JCACHE_BEAN_EXISTS' });
      expect((await failure([Forgetful])).message)
        .to.include('pool')
        .and.include('Return the bean');
    });

    it('refuses a list that lacks a bean whose class was known too late', async () => {
      @Configuration
      class Lists {
        @Bean({ inject: [[Database]] }) all(databases) {
          return databases;
        }
        @Bean url() {
          return 'db://extra';
        }
        @Bean extra(url) {
          return new Database();
        }
      }
      const { code, message } = await failure([Lists]);
      expect(code).to.equal('JCACHE_UNKNOWN_BEAN_TYPE');
      expect(message).to.include("'extra'").and.include('@Bean(Type)');
    });
  });

  describe('a failed start', () => {
    it('closes what a @Bean method had opened, though nothing had used it yet', async () => {
      @Configuration
      class Resources {
        @Bean async socket() {
          return { close: () => log.push('socket') };
        }
        @Bean unopened() {
          return new Logged();
        }
      }
      expect(await failure([Resources, Shop])).to.include({ code: 'JCACHE_MISSING_BEAN' });
      expect(log).to.eql(['socket']);
    });

    it('gives the cause and the path, and closes the beans, the manager and the instance', async () => {
      const cause = new Error('no disk');
      let opened;
      @EnableCaching
      @Configuration
      class Caches {
        @Bean config() {
          return new Config();
        }
      }
      @Service({ inject: [Database, CacheManager, HazelcastInstance] })
      class Broken {
        constructor(...given) {
          opened = given;
        }
        @PostConstruct async open() {
          throw cause;
        }
      }
      @Service({ inject: [Broken] })
      class Front extends Logged {}
      const before = Hazelcast.getAllHazelcastInstances();
      const error = await failure([Front, Broken, Database, Caches]);
      expect(error).to.deep.include({ code: 'JCACHE_BEAN_FAILED', cause, path: ['Front', 'Broken'] });
      expect(log).to.eql(['+Database', '-Database', 'done']);
      expect([opened[1].isClosed(), opened[2].isRunning()]).to.eql([true, false]);
      expect(Hazelcast.getAllHazelcastInstances()).to.have.members(before);
    });
  });

  describe('bad input', () => {
    const mistakes: Record<string, [() => unknown, string]> = {
      'no options': [() => (ApplicationContext.start as any)(), 'ApplicationContext.start'],
      'no components': [() => ApplicationContext.start({} as any), 'components'],
      'an undefined component': [() => start([Database, undefined]), 'components[1]'],
      'a misspelt option': [() => start([], { profile: ['dev'] } as any), "'profiles'"],
      'an unknown scope': [() => Scope('request' as any), 'prototype'],
      'no profile': [() => Profile(), '@Profile'],
      'a class that is not defined yet': [() => Autowired(undefined as any), 'not defined yet'],
      'a misspelt caching option': [() => EnableCaching({ cache: {} } as any), "'caches'"],
      'a decorator in the wrong place': [
        () => {
          class Wrong {
            @Service() method() {}
          }
          return Wrong;
        },
        'goes on a class',
      ],
    };
    for (const [name, [mistake, text]] of Object.entries(mistakes)) {
      it(`is refused: ${name}`, async () => {
        const { code, message } = await failureOf(mistake);
        expect(code).to.match(/^JCACHE_/);
        expect(message).to.include(text);
      });
    }
  });
});

await alsoInEveryMode(import.meta);
