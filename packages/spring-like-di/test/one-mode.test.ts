import { expect } from 'chai';
import { Autowired, PostConstruct, Service, Value } from 'jcache/di';
import { importLegacyBothWays } from '../../../test/support/decorator-modes.js';
import { useContexts } from './support.js';

describe('the application context with standard decorators', () => {
  const { start } = useContexts();

  it('reaches #private members and accessors', async () => {
    @Service
    class Orders {}
    @Service
    class Shop {
      @Autowired #orders;
      @Value('${port:80}', Number) accessor port;
      seen;

      @PostConstruct
      // eslint-disable-next-line no-unused-private-class-members -- the context calls it
      #open() {
        this.seen = [this.#orders, this.port];
      }
    }
    const context = await start([Shop, Orders]);
    expect(context.get(Shop).seen).to.have.ordered.members([context.get(Orders), 80]);
  });
});

await importLegacyBothWays(new URL('parameters.ts', import.meta.url));
