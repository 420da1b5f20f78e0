import { expect } from 'chai';
import { Aspect, Before, Pointcut, createAnnotation, enableAspects, weave } from 'jcache';
import { alsoInLegacyMode, modeOf } from '../../../../test/support/decorator-modes.js';

const Timed = createAnnotation('Timed');

function recorder(pointcut) {
  @Aspect
  class Recorder {
    calls: string[] = [];

    @Pointcut('*.find*')
    finders() {}

    @Pointcut('loop()')
    loop() {}

    @Before(pointcut)
    record({ methodName }) {
      this.calls.push(methodName);
    }
  }
  return new Recorder();
}

class Repository {
  findAll() {}
  save() {}
}

class BookRepository extends Repository {
  #secret = 1;
  findOne() {
    return this.#secret;
  }
  @Timed
  count() {}
}

describe(`pointcuts, with ${modeOf(import.meta)} decorators`, () => {
  const MATCHES: [unknown, string][] = [
    ['BookRepository.find*', 'findAll findOne'],
    ['Repository.save', 'save'],
    ['Book.*', ''],
    ['execution(* *Repository.*One(..))', 'findOne'],
    ['execution(public * find*(..))', 'findAll findOne'],
    ['within(Book*) && !finders()', 'save count'],
    ['@annotation(Timed) || *.save && *.findAll', 'count'],
    ['!(@annotation(Timed) || finders())', 'save'],
    [Timed, 'count'],
    [{ class: Repository, method: /^(save|count)$/g }, 'save count'],
    [{ annotation: Timed, class: 'Other' }, ''],
  ];

  it('choose methods by class, name and annotation', () => {
    for (const [pointcut, expected] of MATCHES) {
      const aspect = recorder(pointcut);
      const books = weave(new BookRepository(), [aspect]);
      for (const name of ['findAll', 'findOne', 'save', 'count']) books[name]();
      expect(aspect.calls.join(' '), String(pointcut)).to.equal(expected);
    }
  });

  it('are refused at decoration when they are malformed', () => {
    for (const source of [
      '',
      'finders',
      'execution(* com.acme.Foo.*(..))',
      'execution(* f(String))',
      '(*.a',
      '*.a *.b',
    ]) {
      expect(() => recorder(source), source)
        .to.throw(/@Before on .*record: bad pointcut .* at column \d+/)
        .with.property('code', 'JCACHE_BAD_POINTCUT');
    }
    expect(() => recorder('!'.repeat(100_000))).to.throw('longer than');
    expect(() => recorder(undefined)).to.throw('the pointcut must be');
    expect(() => recorder({})).to.throw('must be a pattern');
    expect(() => recorder({ annotation: undefined })).to.throw('must be an annotation');
    expect(() => recorder({ methods: 'a' })).to.throw("Did you mean 'method'?");
  });

  it('are refused on first use when they name what does not exist', () => {
    expect(() => enableAspects(recorder('findrs()'))).to.throw("Did you mean 'finders'?");
    expect(() => enableAspects(recorder('@annotation(Timd)'))).to.throw("Did you mean 'Timed'?");
    expect(() => enableAspects(recorder('loop()'))).to.throw('refers to itself');
  });
});

describe(`weave, with ${modeOf(import.meta)} decorators`, () => {
  it('advises one object, invisibly, and no other of its class', () => {
    const aspect = recorder('*.*');
    const [woven, other] = [weave(new BookRepository(), [aspect]), new BookRepository()];
    for (const books of [woven, other]) expect([books.findOne(), books.count()]).to.deep.equal([1, undefined]);
    expect(aspect.calls).to.deep.equal(['findOne', 'count']);
    expect([Object.keys(woven), woven.findOne.name]).to.deep.equal([[], 'findOne']);
  });

  it("advises an object's calls of its own methods", () => {
    class Countdown {
      from(n) {
        return n === 0 ? 'go' : this.from(n - 1);
      }
    }
    const aspect = recorder('Countdown.from');
    expect(weave(new Countdown(), [aspect]).from(2)).to.equal('go');
    expect(aspect.calls).to.have.length(3);
  });

  it('advises plain objects, static methods and bound methods, but no other field', () => {
    class Clock {
      field = () => {};
      constructor() {
        this.bound = this.bound.bind(this);
      }
      static tick() {}
      bound() {}
    }
    const aspect = recorder('*.*');
    const { detached } = weave({ detached() {} }, [aspect]);
    const { bound, field } = weave(new Clock(), [aspect]);
    for (const call of [detached, bound, field, () => weave(Clock, [aspect]).tick()]) call();
    expect(aspect.calls).to.deep.equal(['detached', 'bound', 'tick']);
  });

  it('adds aspects to those woven or enabled, and runs each once', () => {
    const [first, second] = [recorder('*.*'), recorder('*.*')];
    const books = weave(new BookRepository(), [first]);
    books.save();
    weave(books, [first, second]);
    const undo = enableAspects(first);
    try {
      books.save();
      books.count();
    } finally {
      undo();
    }
    books.count();
    expect(first.calls).to.deep.equal(['save', 'save', 'count', 'count']);
    expect(second.calls).to.deep.equal(['save', 'count', 'count']);
  });

  it('advises once where an undecorated method calls the decorated one that it overrides', () => {
    class Overriding extends BookRepository {
      count() {
        super.count();
      }
    }
    const aspects = [recorder('*.count'), recorder(Timed)];
    weave(new Overriding(), aspects).count();
    expect(aspects.map(({ calls }) => calls)).to.deep.equal([['count'], ['count']]);
  });

  it('reaches annotated methods through a proxy and on a frozen object', () => {
    const aspect = recorder(Timed);
    new Proxy(weave(new BookRepository(), [aspect]), {}).count();
    weave(Object.freeze(new BookRepository()), [aspect]).count();
    expect(aspect.calls).to.deep.equal(['count', 'count']);
    expect(() => weave(Object.freeze(new BookRepository()), [recorder('*.save')])).to.throw('frozen');
  });

  it('leaves aspects alone', () => {
    const aspect = recorder('*.*');
    weave(aspect, [aspect]).finders();
    expect(aspect.calls).to.deep.equal([]);
  });
});

await alsoInLegacyMode(import.meta);
