import * as api from '@jcache/cache-api';
import { chain, maskPasswords, messageOf, processLogger, run, setLogger, systemClock, wait } from '@jcache/cache-api';
import FakeTimers from '@sinonjs/fake-timers';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/async.js';
import { recordingLogger } from '../../../test/support/recording-logger.js';

describe('errors', () => {
  const ERRORS: [name: string, code: string, isCacheException: boolean][] = [
    ['CacheException', 'JCACHE_ERROR', true],
    ['CacheLoaderException', 'JCACHE_LOADER_FAILED', true],
    ['CacheWriterException', 'JCACHE_WRITER_FAILED', true],
    ['CacheEntryListenerException', 'JCACHE_LISTENER_FAILED', true],
    ['EntryProcessorException', 'JCACHE_PROCESSOR_FAILED', true],
    ['ConfigurationException', 'JCACHE_BAD_CONFIG', true],
    ['IllegalStateError', 'JCACHE_ILLEGAL_STATE', false],
    ['IllegalArgumentError', 'JCACHE_ILLEGAL_ARGUMENT', false],
    ['UnsupportedOperationError', 'JCACHE_UNSUPPORTED', false],
  ];
  for (const [name, code, isCacheException] of ERRORS) {
    it(`${name} has its name, a code and the cause`, () => {
      expect(new api[name]('no', { cause: 1 })).to.include({ name, code, message: 'no', cause: 1 });
      expect(new api[name]('no', { code: 'JCACHE_OWN' }))
        .to.include({ code: 'JCACHE_OWN' })
        .and.not.have.property('cause');
      expect(new api[name]('no') instanceof api.CacheException).to.equal(isCacheException);
    });
  }

  it('finds a message in anything that was thrown', () => {
    const thrown = [new Error('no'), new RangeError(), 'text', null, Symbol('s'), Object.create(null)];
    expect(thrown.map(messageOf)).to.eql(['no', 'RangeError', 'text', 'null', 'Symbol(s)', '[object Object]']);
  });

  it('hides passwords in URLs', () => {
    expect(maskPasswords('at redis://me:p@ss/word@cache.test:6379/0 now')).to.equal(
      'at redis://me:***@cache.test:6379/0 now',
    );
    expect(maskPasswords('redis://:secret@cache.test')).to.equal('redis://:***@cache.test');
    expect(maskPasswords('https://cache.test/a?x=1&password=secret&y=2')).to.equal(
      'https://cache.test/a?x=1&password=***&y=2',
    );
    expect(maskPasswords('redis://cache.test:6379')).to.equal('redis://cache.test:6379');
  });
});

describe('steps', () => {
  function* sum(a: any, b: any) {
    try {
      return (yield* wait<number>(a)) + (yield* wait<number>(b));
    } catch (error) {
      if (error !== 'caught') throw error;
      return yield* wait(Promise.resolve(-1));
    }
  }

  it('give a promise only if one of them had to wait', async () => {
    expect([run(sum(1, 2)), chain(1, (one) => one + 1)]).to.eql([3, 2]);
    const later = [
      run(sum(1, Promise.resolve(2))),
      chain({ then: (resolve) => resolve(1) } as any, (one: number) => one + 1),
    ];
    for (const result of later) expect(result).to.be.instanceOf(Promise);
    expect(await Promise.all(later)).to.eql([3, 2]);
  });

  it('get a rejection as an exception', async () => {
    expect(await run(sum(1, Promise.reject('caught')))).to.equal(-1);
    expect(await failureOf(() => run(sum(Promise.reject('uncaught'), 2)))).to.equal('uncaught');
  });
});

describe('the system clock', () => {
  it('follows fake timers, and does not run backwards with the wall clock', () => {
    const timers = FakeTimers.install({ now: Date.now(), toFake: ['Date'] });
    try {
      const start = systemClock.now();
      timers.tick(500);
      expect(systemClock.now() - start).to.equal(500);
      timers.setSystemTime(Date.now() - 500);
      expect(systemClock.now() - start).to.equal(500);
      timers.tick(1);
      expect(systemClock.now() - start).to.equal(501);
    } finally {
      timers.uninstall();
    }
  });
});

describe("the process's logger", () => {
  it('can be replaced and put back, but not by something incomplete', () => {
    const [outer, inner] = [recordingLogger(), recordingLogger()];
    const restore = setLogger(outer);
    try {
      const undo = setLogger(inner);
      processLogger.warn('first');
      undo();
      expect(() => setLogger({ warn() {} } as any)).to.throw(api.IllegalArgumentError, 'debug, info, warn and error');
      processLogger.warn('second');
    } finally {
      restore();
    }
    expect([inner.lines.warn, outer.lines.warn]).to.eql([['first'], ['second']]);
  });
});
