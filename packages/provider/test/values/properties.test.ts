import { deepStrictEqual } from 'node:assert';
import { SimpleKey } from '@jcache/cache-api';
import { cloneValue } from '@jcache/provider/values/clone';
import { sameValue } from '@jcache/provider/values/equality';
import { flatKeyId } from '@jcache/provider/values/flat-keys';
import { KeyWriter } from '@jcache/provider/values/key-writer';
import { decodeKey, encodeKey, idOfText, keyText } from '@jcache/provider/values/keys';
import { expect } from 'chai';
import fc from 'fast-check';
import { throughCodec } from './support.js';

class PropertyPair {
  constructor(
    public left,
    public right,
  ) {}
}

// Few characters, all of them syntax, so that a collision has a fair chance.
const text = fc.string({ unit: fc.constantFrom(...'~1:,|=()[]{}@<"$n', '\ud800'), maxLength: 4 });
const name = fc.oneof(text, fc.constantFrom('$', 'v', '__proto__', 'constructor', '0', '10'));
const number = fc.oneof(fc.constantFrom(0, 1, NaN, Infinity), fc.double());
const primitive = fc.oneof(text, number, fc.boolean(), fc.constantFrom(null, undefined, 1n, -1n));

function anything(leaf) {
  const few = (item) => fc.array(item, { maxLength: 3 });
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      leaf,
      leaf,
      fc.date({ noInvalidDate: true }),
      fc.uint8Array({ maxLength: 3 }),
      few(tie('value')),
      few(tie('value')).map((items) => new Set(items)),
      few(tie('value')).map((items) => new SimpleKey(...items)),
      few(fc.tuple(name, tie('value'))).map(Object.fromEntries),
      few(fc.tuple(tie('value'), tie('value'))).map((entries: any) => new Map(entries)),
      fc.tuple(tie('value'), tie('value')).map(([left, right]) => new PropertyPair(left, right)),
    ),
  })).value;
}

const keys = anything(primitive.map((leaf) => (leaf === 0 ? 0 : leaf))).filter((key) => key != null);

/** An equal key, with all that has no order in the opposite order. */
function reversed(key) {
  if (Array.isArray(key)) return key.map(reversed);
  if (key instanceof Set) return new Set(reversed([...key]).reverse());
  if (key instanceof Map) return new Map(reversed([...key]).reverse());
  if (typeof key !== 'object' || key === null || key instanceof Date || key instanceof Uint8Array) return key;
  return Object.setPrototypeOf(Object.fromEntries(reversed(Object.entries(key)).reverse()), Object.getPrototypeOf(key));
}

const check = (arbitrary, predicate) => fc.assert(fc.property(arbitrary, predicate), { seed: 107, numRuns: 1000 });

describe('any key', () => {
  it('comes back from its id and its text, so that different keys never encode alike', () => {
    check(keys, (key) => {
      const id = encodeKey(key);
      deepStrictEqual(decodeKey(id), key);
      deepStrictEqual(encodeKey(decodeKey(id)), id);
      deepStrictEqual(idOfText(Buffer.from(keyText(id)).toString()), id);
    });
  });

  it('has the id of an equal key, whatever the order of its parts', () => {
    check(keys, (key) => Object.is(encodeKey(reversed(key)), encodeKey(key)) && sameValue(reversed(key), key));
  });

  it('shares its id exactly with the keys that sameValue finds equal', () => {
    const sample = fc.sample(keys, { seed: 107, numRuns: 250 }).map((key) => [key, encodeKey(key)]);
    const disagreeing = sample.filter(([a, aId]) => sample.some(([b, bId]) => sameValue(a, b) !== Object.is(aId, bId)));
    expect(disagreeing).to.deep.equal([]);
  });

  it('has the same id by the short cut for flat keys', () => {
    const leaf = fc.oneof(text, number, fc.constantFrom(null, undefined, true, 'a'.repeat(65)));
    const flat = fc.oneof(
      fc.array(leaf, { minLength: 2, maxLength: 5 }).map((params) => new SimpleKey(...params)),
      fc.array(fc.tuple(name, leaf), { minLength: 1, maxLength: 5 }).map(Object.fromEntries),
    );
    check(flat, (key) => flatKeyId(key) === `~${new KeyWriter().writeAll(key)}`);
  });
});

describe('any value', () => {
  it('comes back from the cloner and from the codec', () => {
    check(fc.oneof(anything(primitive), fc.jsonValue()), (value) => {
      deepStrictEqual(cloneValue(value), value);
      deepStrictEqual(throughCodec(value), value);
    });
  });
});
