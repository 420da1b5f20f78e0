import { expect } from 'chai';
import { Around, Aspect, createAnnotation, weave } from 'jcache';

describe('aspects and #private methods, which only standard decorators can mark', () => {
  it('work both as the advice and as the advised', () => {
    const Doubled = createAnnotation('Doubled');
    @Aspect
    class Doubling {
      @Around(Doubled)
      // eslint-disable-next-line no-unused-private-class-members -- the decorator uses it
      #double(joinPoint) {
        return joinPoint.proceed() * 2;
      }
    }
    class Counter {
      @Doubled
      #count() {
        return 21;
      }
      read() {
        return this.#count();
      }
    }
    expect([weave(new Counter(), [Doubling]).read(), new Counter().read()]).to.deep.equal([42, 21]);
  });
});
