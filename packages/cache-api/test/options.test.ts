import { checkCacheOptions, Duration, EternalExpiryPolicy, IllegalArgumentError } from '@jcache/cache-api';
import { expect } from 'chai';

const check = (options: unknown) => () => checkCacheOptions(options, "Cache 'users'");
const listener = { onCreated() {} };

describe('cache options', () => {
  it('accepts every valid form, and takes undefined as not given', () => {
    const valid = [
      { timeToLive: Duration.ONE_HOUR, timeToIdle: '5m', maxEntries: Infinity, maxBytes: 1, evictionPolicy: 'LFU' },
      { expiryPolicy: new EternalExpiryPolicy(), timeToLive: undefined, keyType: 'int', valueType: Date },
      { expiryPolicy: EternalExpiryPolicy.factoryOf(), loader: () => 1, writer: { write() {}, delete() {} } },
      { loader: { load() {} }, writeBehind: { retries: 0 }, nearCache: true, listeners: [listener, { listener }] },
    ];
    for (const options of valid) expect(check(options)).not.to.throw();
  });

  const MISSPELT = {
    ttl: 'timeToLive',
    tti: 'timeToIdle',
    maxentries: 'maxEntries',
    timeToLife: 'timeToLive',
    listener: 'listeners',
  };
  for (const [given, meant] of Object.entries(MISSPELT)) {
    it(`suggests ${meant} for ${given}`, () => {
      expect(check({ [given]: 1 }))
        .to.throw(IllegalArgumentError, `Cache 'users': unknown option '${given}'. Did you mean '${meant}'?`)
        .with.property('code', 'JCACHE_UNKNOWN_OPTION');
    });
  }

  it('lists the valid options, with no guess, for a name like none of them', () => {
    for (const name of ['colour', 'toString', '__proto__']) {
      expect(check(JSON.parse(`{"${name}":1}`))).to.throw(/unknown option '\w+'\. Valid options: timeToLive, /);
    }
  });

  const INVALID: [options: unknown, message: string][] = [
    [{ maxEntries: -1 }, 'maxEntries must be a whole number from 1, or Infinity, but is -1.'],
    [{ maxEntries: 1.5 }, 'maxEntries must be a whole number'],
    [{ maxBytes: '1mb' }, "maxBytes must be a whole number from 1, or Infinity, but is '1mb'."],
    [{ evictionPolicy: 'lru' }, 'evictionPolicy must be one of ADAPTIVE, LRU, LFU, FIFO, RANDOM, NONE'],
    [{ timeToIdle: '5 fortnights' }, 'timeToIdle must be a Duration'],
    [{ timeToLive: null }, 'timeToLive must be a Duration'],
    [{ loadWaitLimit: 0 }, 'loadWaitLimit must be longer than zero'],
    [{ statistics: 'yes' }, 'statistics must be true or false'],
    [{ keyType: 'text' }, 'keyType must be a class or one of string,'],
    [{ valueType: () => 1 }, 'valueType must be a class'],
    [{ loader: {} }, 'loader must be a function, an object with load(key)'],
    [{ writer: { write() {} } }, 'writer must be an object with write(entry) and delete(key)'],
    [{ expiryPolicy: '10m' }, 'expiryPolicy must be an object with getExpiryForCreation'],
    [
      { expiryPolicy: new EternalExpiryPolicy(), timeToIdle: 0 },
      'give either expiryPolicy, or timeToLive and timeToIdle',
    ],
    [{ listeners: listener }, 'listeners must be an array'],
    [{ listeners: [{ onCreate() {} }] }, 'one or more of onCreated, onUpdated, onRemoved, onExpired'],
    [{ listeners: [{ listener, sync: true }] }, "unknown option 'sync'"],
    [{ listeners: [{ listener, synchronous: 'no' }] }, 'synchronous must be true or false'],
    [{ listeners: [{ listener, filter: 'key > 1' }] }, 'filter must be a function'],
    [{ nearCache: { maxEntries: 0 } }, 'nearCache: maxEntries must be'],
    [{ writeBehind: { batch: 5 } }, "writeBehind: unknown option 'batch'"],
    [[], 'the options must be an object, but is an array.'],
    [null, 'the options must be an object, but is null.'],
  ];
  for (const [options, message] of INVALID) {
    it(`refuses ${JSON.stringify(options)}: ${message}`, () => {
      expect(check(options))
        .to.throw(IllegalArgumentError, message)
        .with.property('code')
        .that.matches(/^JCACHE_/);
    });
  }

  it("never prints a wrong object's content", () => {
    expect(check({ loader: { password: 'hunter2' } })).to.throw(/but is an object\.$/);
  });
});
