import { expect } from 'chai';
import { Cacheable, cached } from 'jcache';
import { failureOf } from '../../../../test/support/async.js';
import { alsoInLegacyMode, modeOf } from '../../../../test/support/decorator-modes.js';
import { requireRedis, startRedis, type TestRedis } from '../../../../test/support/redis.js';
import { useCaching } from '../support.js';

describe(`decorated methods on a shared engine (${modeOf(import.meta)})`, () => {
  const world = useCaching();
  let redis: TestRedis | undefined;
  before(async function () {
    requireRedis(this);
    redis = await startRedis();
  });
  beforeEach(() => world.open({ url: redis!.url, requestTimeout: '15s', connectTimeout: '15s' }));
  after(() => redis?.kill());

  it('takes a plain method to be asynchronous, and names one that proves not to be', async () => {
    let runs = 0;
    class Rates {
      @Cacheable() promised(id) {
        return Promise.resolve(++runs);
      }
      @Cacheable() immediate(id) {
        return id;
      }
    }
    expect([await new Rates().promised(1), await new Rates().promised(1)]).to.eql([1, 1]);
    const error = await failureOf(() => new Rates().immediate(1));
    expect(error.code).to.equal('JCACHE_NOT_ASYNC');
    expect(error.message).to.include('Rates.immediate').and.include('async');
    expect(await world.entries('Rates.immediate')).to.eql([]);
  });

  it('refuses a default cache name that another process could give to another method', async () => {
    const [first, second] = ['first', 'second'].map((result) => {
      class Twin {
        @Cacheable() async find(id) {
          return result;
        }
      }
      return new Twin();
    });
    expect(await first.find(1)).to.equal('first');
    for (const call of [() => second.find(1), () => cached(async (id) => id)(1)]) {
      expect((await failureOf(call)).code).to.equal('JCACHE_MISSING_CACHE_NAME');
    }
  });
});

await alsoInLegacyMode(import.meta);
