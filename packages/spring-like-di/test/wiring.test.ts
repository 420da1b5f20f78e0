import { expect } from 'chai';
import { Container } from 'inversify';
import {
  ApplicationContext,
  Autowired,
  Bean,
  Component,
  Configuration,
  Environment,
  FactoryBean,
  Primary,
  Profile,
  Qualifier,
  Repository,
  Scope,
  Service,
  Value,
} from 'jcache/di';
import { failureOf, nextTurn } from '../../../test/support/async.js';
import { alsoInEveryMode, fullModeOf } from '../../../test/support/decorator-modes.js';
import { useContexts } from './support.js';

describe(`the application context's wiring (${fullModeOf(import.meta)})`, () => {
  const world = useContexts();
  const { start } = world;

  abstract class Mailer {}
  @Service
  class SmtpMailer extends Mailer {}
  @Service('log')
  @Qualifier('quiet')
  class LogMailer extends Mailer {}
  @Repository()
  class Orders {}

  describe('components', () => {
    it('are singletons, found by class, base class and name', async () => {
      const context = await start([Orders, SmtpMailer, Orders]);
      const mailer = context.get(SmtpMailer);
      expect(mailer).to.be.instanceOf(SmtpMailer);
      expect(context.get(Mailer)).to.equal(mailer);
      expect(context.get('smtpMailer')).to.equal(mailer);
      expect([Orders, 'orders', LogMailer, 'log'].map((token) => context.has(token))).to.eql([
        true,
        true,
        false,
        false,
      ]);
    });

    it('get constructor arguments from inject, from @Autowired, or by the names of the parameters', async () => {
      class Holder {
        given;
      }
      @Service({ inject: [Orders, Mailer] })
      class ByOption extends Holder {
        constructor(a, b) {
          super();
          this.given = [a, b];
        }
      }
      @Component
      @Autowired(Orders, 'smtpMailer')
      class ByDecorator extends Holder {
        constructor(a, b) {
          super();
          this.given = [a, b];
        }
      }
      @Component
      class ByName extends Holder {
        constructor(orders, smtpMailer) {
          super();
          this.given = [orders, smtpMailer];
        }
      }
      @Component
      class Heir extends ByOption {}
      const context = await start([ByOption, ByDecorator, ByName, Heir, Orders, SmtpMailer]);
      expect(context.getAll(Holder)).to.have.length(4);
      for (const { given } of context.getAll(Holder)) {
        expect(given).to.have.ordered.members([context.get(Orders), context.get(Mailer)]);
      }
    });

    it('get fields and setters, inherited ones too', async () => {
      class Base {
        @Autowired(Orders) inherited;
      }
      @Service
      class Shop extends Base {
        @Autowired(() => Later) later;
        @Autowired orders;
        @Autowired({ type: Mailer, required: false }) mailer = 'none';
        @Autowired(ApplicationContext) context;
        @Autowired(Environment) environment;
        set;

        @Autowired(Orders)
        use(given) {
          this.set = given;
        }
      }
      @Service
      class Later {}
      const context = await start([Shop, Orders, Later]);
      const shop = context.get(Shop);
      for (const field of ['inherited', 'orders', 'set']) expect(shop[field], field).to.equal(context.get(Orders));
      expect(shop).to.include({ later: context.get(Later), mailer: 'none', context, environment: context.environment });
    });

    it('are chosen among by @Qualifier, then @Primary, then the name of the field', async () => {
      @Primary
      @Service
      class MainMailer extends Mailer {}
      @Service
      class Shop {
        @Autowired(Mailer) @Qualifier('quiet') byQualifier;
        @Qualifier('smtpMailer') @Autowired(Mailer) byName;
        @Autowired(Mailer) log;
        @Autowired([Mailer]) all;
      }
      const plain = await start([Shop, SmtpMailer, LogMailer]);
      const [smtp, log] = [plain.get(SmtpMailer), plain.get(LogMailer)];
      expect(plain.get(Shop)).to.include({ byQualifier: log, byName: smtp, log });
      expect(plain.get(Shop).all).to.have.ordered.members([smtp, log]);
      expect(plain.get(Mailer, 'quiet')).to.equal(log);

      const context = await start([Shop, SmtpMailer, LogMailer, MainMailer]);
      expect(context.get(Shop)).to.include({ byQualifier: context.get(LogMailer), log: context.get(MainMailer) });
    });

    it('may wrap the other beans of their own class', async () => {
      @Primary
      @Service({ inject: [Mailer] })
      class Retrying extends Mailer {
        constructor(readonly inner) {
          super();
        }
      }
      expect((await start([Retrying, SmtpMailer])).get<any>(Mailer).inner).to.be.instanceOf(SmtpMailer);
    });

    it('are made anew for each use as prototypes', async () => {
      @Component
      @Scope('prototype')
      class Cart {
        @Autowired(Orders) orders;
      }
      @Service
      class Shop {
        @Autowired(Cart) a;
        @Autowired(Cart) b;
      }
      const context = await start([Shop, Cart, Orders]);
      const carts = [context.get(Shop).a, context.get(Shop).b, context.get(Cart), context.get(Cart)];
      expect(new Set(carts).size).to.equal(4);
      expect([...new Set(carts.map(({ orders }) => orders))]).to.have.members([context.get(Orders)]);
    });

    it('are kept or left out by @Profile', async () => {
      @Configuration
      @Profile('!test')
      class Live {
        @Bean @Profile('eu & prod', 'lab') region() {
          return 'eu';
        }
      }
      const beansWith = async (...profiles) => {
        const context = await start([Live], { profiles });
        return ['live', 'region'].filter((name) => context.has(name));
      };
      expect(await beansWith()).to.eql(['live']);
      expect(await beansWith('eu')).to.eql(['live']);
      expect(await beansWith('eu', 'prod')).to.eql(['live', 'region']);
      expect(await beansWith('lab')).to.eql(['live', 'region']);
      expect(await beansWith('lab', 'test')).to.eql([]);
    });

    it("can be resolved from an inversify container whose parent is the context's", async () => {
      const context = await start([Orders]);
      const child = new Container({ parent: context.container });
      child.bind('own').toResolvedValue((orders) => orders, [Orders]);
      expect([child.get('own'), child.get('orders')]).to.have.members([context.get(Orders), context.get(Orders)]);
    });
  });

  describe('@Bean methods', () => {
    class Pool {
      constructor(readonly url = '') {}
    }

    it('make beans, async ones too, whose class need not be declared', async () => {
      @Service({ inject: [Pool, 'dsn'] })
      class Shop {
        constructor(
          readonly pool,
          readonly url,
        ) {}
      }
      @Configuration
      class Database {
        @Bean
        async pool(dsn) {
          await nextTurn();
          return new Pool(dsn);
        }
        @Bean('dsn')
        static address() {
          return 'db://one';
        }
      }
      const context = await start([Shop, Database]);
      expect(context.get(Shop)).to.include({ pool: context.get(Pool), url: 'db://one' });
      expect(context.get(Pool).url).to.equal('db://one');
    });

    it("give the context's bean when another one calls them", async () => {
      let runs = 0;
      @Configuration
      class Database {
        @Bean
        async pair() {
          return [await this.pool(), this.orders()];
        }
        @Bean(Pool)
        async pool() {
          return new Pool(String(++runs));
        }
        @Bean
        orders() {
          return new Orders();
        }
      }
      const context = await start([Database]);
      expect(context.get('pair')).to.have.ordered.members([context.get(Pool), context.get(Orders)]);
      expect(runs).to.equal(1);
    });

    it('may give null and other falsy values', async () => {
      @Configuration
      class Settings {
        @Bean nothing() {
          return null;
        }
        @Bean zero() {
          return 0;
        }
      }
      const context = await start([Settings]);
      expect([context.get('nothing'), context.get('zero')]).to.eql([null, 0]);
    });

    it('need getAsync for an async prototype', async () => {
      @Configuration
      class Database {
        @Scope('prototype')
        @Bean(Pool)
        async pool() {
          return new Pool();
        }
      }
      const context = await start([Database]);
      expect(await context.getAsync(Pool))
        .to.be.instanceOf(Pool)
        .and.not.equal(await context.getAsync(Pool));
      expect(await failureOf(() => context.get(Pool))).to.include({ code: 'JCACHE_ASYNC_BEAN' });
    });

    it('yield to what a FactoryBean makes, once or for each use', async () => {
      @Component('pool')
      class PoolFactory extends FactoryBean {
        @Value('${url:db://two}') url;
        async getObject() {
          return new Pool(this.url);
        }
        getObjectType() {
          return Pool;
        }
      }
      @Configuration
      class Tickets {
        @Bean ticket() {
          let next = 0;
          return { getObject: () => ++next, getObjectType: () => undefined, isSingleton: () => false };
        }
      }
      @Service
      class Shop {
        @Autowired(Pool) connections;
      }
      const context = await start([Shop, PoolFactory, Tickets]);
      expect(context.get(Shop).connections).to.equal(context.get('pool')).and.include({ url: 'db://two' });
      expect(context.get('&pool')).to.equal(context.get(PoolFactory));
      expect([context.get('ticket'), context.get('ticket')]).to.eql([1, 2]);
    });
  });

  describe('@Value', () => {
    @Component({ inject: [Value('${shop.name:Corner shop}')] })
    class Settings {
      @Value('${shop.port:8080}', Number) port;
      @Value('${shop.open:yes}') open = false;
      @Value('${shop.tags:}', Array) tags;
      @Value('http://${shop.host:localhost}/', (text) => new URL(text).hostname) host;
      constructor(readonly name) {}
    }
    const settings = async (options?) => ({ ...(await start([Settings], options)).get(Settings) });

    it('falls back on its default, and converts', async () => {
      expect(await settings()).to.eql({ name: 'Corner shop', port: 8080, open: true, tags: [], host: 'localhost' });
    });

    it('reads application.yml and application.properties', async () => {
      world.write('application.yml', 'shop: { name: Yaml, port: 1, open: false, tags: [a, b] }');
      world.write('application.properties', 'shop.port=2\nshop.host=${shop.name}.test');
      expect(await settings()).to.eql({ name: 'Yaml', port: 2, open: false, tags: ['a', 'b'], host: 'yaml.test' });
    });

    it("prefers given properties to the environment, that to a profile's file, and that to the plain file", async () => {
      world.write('application.properties', 'shop.port=1\nspring.profiles.active=dev');
      expect(await settings()).to.include({ port: 1 });
      world.write('application-dev.yml', 'shop.port: 2');
      expect(await settings()).to.include({ port: 2 });
      expect(await settings({ profiles: ['prod'] })).to.include({ port: 1 });
      process.env.SHOP_PORT = '3';
      expect(await settings()).to.include({ port: 3 });
      expect(await settings({ properties: { shop: { port: 4 } } })).to.include({ port: 4 });
    });

    it('fails the start for a value of the wrong kind, without quoting it', async () => {
      const { message } = await world.failure([Settings], { properties: { 'shop.port': 'hunter2' } });
      expect(message).to.include('Settings.port').and.include('must be a number').and.not.include('hunter2');
    });

    it('converts a date, and refuses what is none', async () => {
      @Component
      class Sale {
        @Value('${end}', Date) end;
      }
      for (const end of ['2030-01-31', '2030-01-31T23:30:00.5-02:00']) {
        expect((await start([Sale], { properties: { end } })).get(Sale).end).to.eql(new Date(end));
      }
      for (const end of ['soon 1', '', '2030-02-30', '2030-13-01']) {
        expect((await world.failure([Sale], { properties: { end } })).message).to.include('must be an ISO 8601 date');
      }
    });

    it('fails the start for a property that has no value', async () => {
      @Component
      class Needy {
        @Value('${db.url}') url;
      }
      const { code, message } = await world.failure([Needy]);
      expect(code).to.equal('JCACHE_MISSING_VARIABLE');
      expect(message).to.include('Needy.url').and.include('${db.url}');
    });
  });
});

await alsoInEveryMode(import.meta);
