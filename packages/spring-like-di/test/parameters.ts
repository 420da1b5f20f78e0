// Loaded by one-mode.test.ts, since only legacy decorators go on parameters.
import { expect } from 'chai';
import { CacheManager } from 'jcache';
import { Autowired, Bean, Configuration, EnableCaching, Qualifier, Service, Value } from 'jcache/di';
import { fullModeOf, hasMetadata } from '../../../test/support/decorator-modes.js';
import { useContexts } from './support.js';

describe(`decorated parameters and declared types (${fullModeOf(import.meta)})`, () => {
  const { start, failure } = useContexts();

  @Service()
  class Orders {}

  it('injects what the decorators of the parameters say', async () => {
    @Configuration()
    class Texts {
      @Bean()
      greeting(@Value('${name:you}') who) {
        return `Hello, ${who}`;
      }
    }
    @Service()
    class Shop {
      constructor(
        @Autowired(Orders) readonly store,
        @Qualifier('greeting') readonly text: string,
        @Value('${port:80}', Number) readonly port,
        readonly limit = 5,
      ) {}
    }
    const context = await start([Shop, Orders, Texts]);
    expect(context.get(Shop)).to.include({ store: context.get(Orders), text: 'Hello, you', port: 80, limit: 5 });
  });

  @EnableCaching()
  @Service()
  class Typed {
    @Autowired() caches!: CacheManager;
    @Value('${debug:false}') debug!: boolean;

    constructor(
      readonly store: Orders,
      @Value('${port:80}') readonly port: number,
    ) {}
  }

  if (hasMetadata(import.meta)) {
    it('injects and converts by the declared types', async () => {
      const context = await start([Typed, Orders]);
      const expected = { store: context.get(Orders), caches: context.get(CacheManager), port: 80, debug: false };
      expect(context.get(Typed)).to.include(expected);
    });

    it("knows a bean's class by the method's return type", async () => {
      @Configuration()
      class Factory {
        @Bean()
        made(): Orders {
          return new Orders();
        }
      }
      expect((await start([Typed, Factory])).get(Typed).store).to.be.instanceOf(Orders);
    });
  } else {
    it('says how to name a type that was not emitted', async () => {
      const { code, message } = await failure([Typed, Orders]);
      expect(code).to.equal('JCACHE_MISSING_BEAN');
      expect(message).to.include("parameter 1 of Typed's constructor").and.include('@Autowired(Type)');
    });
  }
});
