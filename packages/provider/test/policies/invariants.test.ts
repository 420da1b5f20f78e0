import { grown } from '@jcache/provider/stores/memory/policies/slot-arrays';
import { expect } from 'chai';
import fc from 'fast-check';
import { SimulatedStore } from './simulated-store.js';

const key = fc.integer({ min: 0, max: 24 }).map((n) => (n % 3 === 0 ? `key ${n}` : n % 3 === 1 ? n : n / 7));
const steps = fc.array(
  fc.oneof(
    { weight: 8, arbitrary: fc.record({ request: key }) },
    // A large value, which drives out several entries where bytes are bounded.
    { weight: 1, arbitrary: fc.record({ request: key, displaces: fc.integer({ min: 1, max: 6 }) }) },
    { weight: 2, arbitrary: fc.record({ remove: key }) },
  ),
  { maxLength: 250, size: 'max' },
);

/** What the exact policies sort by; the first entry is the victim. */
const ORDERS = {
  LRU: (a, b) => a.used - b.used,
  FIFO: (a, b) => a.created - b.created,
  LFU: (a, b) => a.uses - b.uses || a.used - b.used,
};

function checkAgainstModel(name, bound, boundIsKnown, script) {
  const store = new SimulatedStore(name, bound, boundIsKnown ? bound : Infinity);
  const model = new Map();
  const checkVictim = (victim, spared) => {
    const candidates = [...model.values()].filter(({ id }) => id !== spared);
    if (name in ORDERS) expect(victim).to.equal(candidates.sort(ORDERS[name])[0].id);
    expect(victim).not.to.equal(spared);
    model.delete(victim);
  };
  script.forEach(({ request: id, remove, displaces = 0 }, time) => {
    if (id === undefined) {
      store.remove(remove);
      model.delete(remove);
      return;
    }
    const { created = time, uses = 0 } = model.get(id) ?? {};
    model.set(id, { id, created, used: time, uses: uses + 1 });
    const evicted = store.request(id);
    for (const victim of evicted ?? []) checkVictim(victim, id);
    for (let i = 0; i < displaces && model.size > 1; i++) {
      if (evicted) checkVictim(store.evict(), id);
      else model.delete(store.evict());
    }
  });
  expect(Array.from(model, () => store.evict())).to.have.members([...model.keys()]);
}

describe('eviction policies', () => {
  for (const name of ['ADAPTIVE', 'LRU', 'LFU', 'FIFO', 'RANDOM']) {
    it(`${name} picks the right victim, spares a new entry, and loses track of none`, () => {
      const property = fc.property(fc.integer({ min: 1, max: 16 }), fc.boolean(), steps, (bound, known, script) =>
        checkAgainstModel(name, bound, known, script),
      );
      fc.assert(property, { seed: 107, numRuns: 150 });
    });

    it(`${name} allocates for its entries, not for its bound`, () => {
      const before = process.memoryUsage().arrayBuffers;
      const store = new SimulatedStore(name, 2 ** 31);
      store.replay([1, 2, 3, 1]);
      store.evict();
      expect(process.memoryUsage().arrayBuffers - before).to.be.below(100_000);
    });
  }

  it('RANDOM can pick each of the older entries', () => {
    const victims = Array.from({ length: 300 }, () => {
      const store = new SimulatedStore('RANDOM', 4);
      store.replay([1, 2, 3, 4]);
      return store.request(5)[0];
    });
    expect([...new Set(victims)]).to.have.members([1, 2, 3, 4]);
  });
});

describe('grown', () => {
  it('keeps an array that has the index', () => {
    const array = new Float64Array(4);
    expect(grown(array, 3)).to.equal(array);
  });

  it('copies one that is too short into a longer one of its type', () => {
    const copy = grown(Float64Array.of(0.5, 2), 1000);
    expect(copy).to.be.instanceOf(Float64Array);
    expect([copy[0], copy[1], copy[1000]]).to.deep.equal([0.5, 2, 0]);
  });
});
