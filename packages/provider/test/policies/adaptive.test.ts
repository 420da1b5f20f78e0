import { hashKey } from '@jcache/provider/stores/memory/policies/hash-key';
import { History, UNKNOWN } from '@jcache/provider/stores/memory/policies/history';
import { expect } from 'chai';
import { SimulatedStore } from './simulated-store.js';

let seed;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
const below = (limit) => Math.floor(random() * limit);
/** Zipf's law with exponent 1, near enough. */
const zipf = (keys) => Math.floor(keys ** random());
const trace = (length, keyAt) => Array.from({ length }, (_, time) => keyAt(time));

const hitRatio = (keys, size, policy = 'ADAPTIVE') => new SimulatedStore(policy, size).replay(keys);
const leadOverLru = (keys, size) => hitRatio(keys, size) - hitRatio(keys, size, 'LRU');

/** Requests in which only recency predicts the next one. */
function recencyTrace(length, depth) {
  const stack = trace(depth, (key) => key);
  return trace(length, (time) => {
    const key = random() < 0.1 ? depth + time : stack.splice(zipf(depth) - 1, 1)[0];
    stack.unshift(key);
    stack.length = depth;
    return key;
  });
}

describe('the ADAPTIVE policy', () => {
  beforeEach(() => (seed = 107));

  for (const size of [3, 10, 500]) {
    it(`beats LRU on skewed requests, with ${size} entries`, () => {
      const keys = trace(30_000, () => zipf(20_000));
      expect(leadOverLru(keys, size)).to.be.above(4);
    });
  }

  for (const size of [1, 2, 5, 10, 200]) {
    it(`keeps up with LRU where only recency counts, with ${size} entries`, () => {
      expect(leadOverLru(recencyTrace(40_000, 1000), size)).to.be.above(-1.5);
    });
  }

  it('keeps up with LRU when the hot keys change', () => {
    const keys = trace(60_000, (time) => Math.floor(time / 5000) * 1000 + below(300));
    expect(leadOverLru(keys, 200)).to.be.above(-1.5);
    expect(leadOverLru(keys, 400)).to.be.above(-1.5);
  });

  it('keeps its hot keys through a scan', () => {
    const store = new SimulatedStore('ADAPTIVE', 100);
    const hot = trace(90, (key) => key);
    store.replay([...hot, ...hot, ...trace(10_000, (time) => `scanned ${time}`)]);
    expect(store.replay(hot)).to.equal(100);
  });

  it('holds on to part of a loop that does not fit', () => {
    const keys = trace(40_000, (time) => time % 1000);
    expect(hitRatio(keys, 500)).to.be.above(47);
  });

  it('finds its way back from LRU when a loop begins', () => {
    const store = new SimulatedStore('ADAPTIVE', 100);
    store.replay(trace(20_000, (time) => (time >> 2) - below(100)));
    const loop = trace(20_000, (time) => `loop ${time % 400}`);
    store.replay(loop);
    expect(store.replay(loop)).to.be.above(20);
  });

  it('beats LRU while entries keep being removed', () => {
    const steps = trace(30_000, () => ({ key: zipf(20_000), removes: random() < 0.2 }));
    const [adaptive, lru] = ['ADAPTIVE', 'LRU'].map((policy) => {
      const store = new SimulatedStore(policy, 200);
      return steps.filter(({ key, removes }) => (removes ? store.remove(key) : !store.request(key))).length;
    });
    expect(adaptive).to.be.above(lru * 1.05);
  });

  it('does as well with any kind of key, and without a bound on the count', () => {
    const keys = trace(30_000, () => zipf(20_000));
    const expected = hitRatio(keys, 300);
    for (const rename of [(key) => `user:${key}`, (key) => key / 1024, (key) => key * 2 ** 32]) {
      expect(hitRatio(keys.map(rename), 300)).to.be.closeTo(expected, 0.5);
    }
    expect(new SimulatedStore('ADAPTIVE', 300, Infinity).replay(keys)).to.be.closeTo(expected, 0.5);
  });

  it('evicts the same keys in every run', () => {
    const keys = trace(3000, () => `user:${zipf(2000)}`);
    const [first, second] = [1, 2].map(() => new SimulatedStore('ADAPTIVE', 50));
    expect(keys.map((key) => first.request(key))).to.deep.equal(keys.map((key) => second.request(key)));
  });

  it('spares a new entry when more entries are in use than one sweep passes', () => {
    for (const size of [1023, 1024, 1025, 3000]) {
      const store = new SimulatedStore('ADAPTIVE', Infinity);
      store.replay([...trace(4 * size, (time) => time % size), 'new']);
      while (store.slots.size > 1) store.evict();
      expect([...store.slots.keys()]).to.deep.equal(['new']);
    }
  });
});

describe('the history of evicted keys', () => {
  it('gives a record once', () => {
    const history = new History(16);
    history.add('a', -8, 3);
    const record = history.take('a');
    expect([history.lastUse(record), history.ticket(record)]).to.deep.equal([-8, 3]);
    expect(history.take('a')).to.equal(UNKNOWN);
  });

  it('forgets the oldest keys first', () => {
    const history = new History(4);
    for (let key = 0; key < 6; key++) history.add(key, key, 0);
    expect(trace(6, (key) => history.take(key) !== UNKNOWN)).to.deep.equal([false, false, true, true, true, true]);
  });

  it('tells similar keys apart', () => {
    const keys = trace(1000, (n) => [n, -n - 1, n + 0.5, (n + 1) * 2 ** 32, `${n}`]).flat();
    expect(new Set(keys.map(hashKey)).size).to.equal(keys.length);
  });
});
