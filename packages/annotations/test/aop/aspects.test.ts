import { expect } from 'chai';
import {
  After,
  AfterReturning,
  AfterThrowing,
  Around,
  Aspect,
  Before,
  Cacheable,
  Pointcut,
  cached,
  createAnnotation,
  createCacheManager,
  enableAspects,
  enableCaching,
} from 'jcache';
import { failureOf, nextTurn } from '../../../../test/support/async.js';
import { alsoInLegacyMode, modeOf } from '../../../../test/support/decorator-modes.js';

const Marked = createAnnotation<any>('Marked');

describe(`aspects, with ${modeOf(import.meta)} decorators`, () => {
  let log: unknown[];
  let undos: (() => unknown)[];
  const enable = (...aspects) => undos.push(enableAspects(...aspects));
  const failure = new Error('no');

  beforeEach(() => ([log, undos] = [[], []]));
  afterEach(() => Promise.all(undos.map((undo) => undo())));

  class Work {
    @Marked
    now(fails = false) {
      log.push('method');
      if (fails) throw failure;
      return 1;
    }

    @Marked()
    async later(fails = false) {
      await nextTurn();
      log.push('method');
      if (fails) throw failure;
      return 1;
    }

    @Marked
    run(action) {
      return action();
    }
  }

  @Aspect
  class Everything {
    @Pointcut(Marked)
    marked() {}

    @AfterThrowing('marked()')
    threw(joinPoint, error) {
      log.push(error);
    }

    @After('marked()')
    after() {
      log.push('after');
    }

    @AfterReturning('marked()')
    returned(joinPoint, result) {
      log.push(result);
    }

    @Before('marked()')
    before() {
      log.push('before');
    }

    @Around('marked()')
    around({ proceed }) {
      log.push('around');
      return proceed();
    }
  }

  it("run in Spring's order, and leave a synchronous method synchronous", () => {
    enable(Everything);
    expect(new Work().now()).to.equal(1);
    expect(log.splice(0)).to.deep.equal(['around', 'before', 'method', 1, 'after']);
    expect(() => new Work().now(true)).to.throw(failure);
    expect(log).to.deep.equal(['around', 'before', 'method', failure, 'after']);
  });

  it('see the settled outcome of an asynchronous method', async () => {
    enable(new Everything());
    expect(await new Work().later()).to.equal(1);
    expect(log.splice(0)).to.deep.equal(['around', 'before', 'method', 1, 'after']);
    expect(await failureOf(new Work().later(true))).to.equal(failure);
    expect(log).to.deep.equal(['around', 'before', 'method', failure, 'after']);
  });

  it('follow a method that returns a promise only at times', async () => {
    enable(Everything);
    expect(await new Work().run(async () => 2)).to.equal(2);
    expect(new Work().run(() => 3)).to.equal(3);
    expect(log.filter((line) => typeof line === 'number')).to.deep.equal([2, 3]);
  });

  it('apply from when they are enabled until that is undone, in any order', () => {
    const work = new Work();
    const calls = () => (log.splice(0), work.now(), log.filter((line) => line === 'before').length);
    const counts = [calls()];
    enable(Everything);
    enable([Everything]);
    counts.push(calls());
    for (const undo of [undos[0], undos[0], undos[1]]) counts.push((undo(), calls()));
    expect(counts).to.deep.equal([0, 2, 1, 1, 0]);
  });

  it('nest by order, then as given', () => {
    const named = (name, order?) => {
      @Aspect({ order })
      class Named {
        @Around(Marked)
        wrap(joinPoint) {
          return `${name}(${joinPoint.proceed()})`;
        }
      }
      return Named;
    };
    enable(named('c'), named('b', 5), named('d'), named('a', -1));
    expect(new Work().now()).to.equal('a(b(c(d(1))))');
  });

  it('describe the call, and may change its arguments or repeat it', () => {
    const Other = createAnnotation('Other');
    class Base {
      @Marked({ times: 2 })
      add(a, b) {
        return a + b;
      }
    }
    class Derived extends Base {}
    @Aspect()
    class Repeating {
      @Around(Marked)
      repeat(joinPoint) {
        const { target, args, className, methodName } = joinPoint;
        log.push(target, args, className, methodName, joinPoint.getAnnotation(Marked));
        log.push(joinPoint.hasAnnotation(Marked), joinPoint.hasAnnotation(Other));
        expect(() => joinPoint.proceed(1)).to.throw('must be an array');
        return joinPoint.proceed([joinPoint.proceed(), 10]);
      }
    }
    enable(Repeating);
    const derived = new Derived();
    expect(derived.add(1, 2)).to.equal(13);
    expect(log).to.deep.equal([derived, [1, 2], 'Derived', 'add', { times: 2 }, true, false]);
    expect([derived.add.name, derived.add.length]).to.deep.equal(['add', 2]);
  });

  it("reach static methods, getters and a class's methods, whose own value wins", () => {
    @Marked('class')
    class Shop {
      @Marked('static')
      static open() {}
      @Marked('getter')
      get name() {
        return 'shop';
      }
      plain() {}
      @Marked(Error)
      own() {}
    }
    @Aspect
    class Values {
      @Before('@annotation(Marked) && within(Shop)')
      note(joinPoint) {
        log.push(joinPoint.getAnnotation(Marked));
      }
    }
    enable(Values);
    const shop = new Shop();
    Shop.open();
    expect(shop.name).to.equal('shop');
    shop.plain();
    shop.own();
    expect(log).to.deep.equal(['static', 'getter', 'class', Error]);
  });

  it('run outside caching, whatever the order of the decorators', async () => {
    const cacheManager = await createCacheManager();
    undos.push(enableCaching({ cacheManager }), () => cacheManager.close());
    class Prices {
      @Marked
      @Cacheable('above')
      above(id) {
        return log.push('method');
      }
      @Cacheable('below')
      @Marked
      below(id) {
        return log.push('method');
      }
    }
    @Aspect
    class Normalizing {
      @Around('*.*')
      lower({ args, proceed }) {
        log.push('advice');
        return proceed([args[0].toLowerCase()]);
      }
    }
    enable(Normalizing);
    for (const name of ['above', 'below']) {
      expect(['A', 'a', 'A'].map((id) => new Prices()[name](id))).to.deep.equal([2, 2, 2]);
      expect(log.splice(0)).to.deep.equal(['advice', 'method', 'advice', 'advice']);
    }
    expect(cached((id) => id, 'plain')('A')).to.equal('A');
  });

  describe('that answer or fail at once', () => {
    let action;
    @Aspect
    class Replacing {
      @Around(Marked)
      replace(joinPoint) {
        return action(joinPoint);
      }
    }
    beforeEach(() => enable(Replacing));

    it('still give an asynchronous method a promise', async () => {
      action = () => 7;
      expect(await new Work().later().then(String)).to.equal('7');
      action = () => {
        throw failure;
      };
      expect(await failureOf(new Work().later())).to.equal(failure);
    });

    it('still give a promise for a plain method that returned one', async () => {
      action = ({ proceed }) => proceed();
      await new Work().run(async () => 1);
      action = () => 7;
      expect(await new Work().run(async () => 1).then(String)).to.equal('7');
    });

    it("never hand a synchronous method's caller a promise", () => {
      action = async ({ proceed }) => await proceed();
      expect(() => new Work().now())
        .to.throw('@Around Replacing.replace returned a promise, which Work.now cannot wait for')
        .with.property('code', 'JCACHE_NOT_ASYNC');
    });
  });

  it('are awaited by an asynchronous method, and refused by a synchronous one', async () => {
    @Aspect
    class Guard {
      @Before(Marked)
      async check({ args }) {
        await nextTurn();
        if (args[0]) throw new Error('denied');
      }
      @After(Marked)
      async audit() {
        await nextTurn();
        log.push('audited');
      }
    }
    enable(Guard);
    expect((await failureOf(new Work().later(true))).message).to.equal('denied');
    expect(() => new Work().now(true)).to.throw('cannot wait');
    expect(log).to.deep.equal([]);
    await new Work().later();
    expect(log).to.deep.equal(['method', 'audited']);
  });

  it('are inherited, and never advise an aspect', () => {
    @Aspect
    class Base {
      @Before(Marked)
      first() {
        log.push('base');
      }
      @Before(Marked)
      second() {
        log.push('base');
      }
    }
    class Derived extends Base {
      first() {
        this.note('first');
      }
      @After(Marked)
      second() {
        this.note('second');
      }
      @Marked
      note(line) {
        log.push(line);
      }
    }
    enable(Derived);
    new Work().now();
    expect(log).to.deep.equal(['first', 'method', 'second']);
  });

  it('refuse misuse with the fix', () => {
    expect(() => enableAspects(Work)).to.throw('Work is not an aspect');
    expect(() => createAnnotation('two words')).to.throw('an identifier');
    expect(() => (Marked as any)(1, 2)).to.throw('takes one value');
    expect(() => {
      @Aspect({ ordr: 1 } as any)
      class Misspelt {}
      return Misspelt;
    }).to.throw("Did you mean 'order'?");
    expect(() => {
      class Static {
        @Before(Marked)
        static note() {}
      }
      return Static;
    }).to.throw('instance method');
  });
});

await alsoInLegacyMode(import.meta);
