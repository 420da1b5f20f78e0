import { deepStrictEqual } from 'node:assert';
import { SimpleKey } from '@jcache/cache-api';
import { cloneValue } from '@jcache/provider/values/clone';
import { decodeValue, encodeValue } from '@jcache/provider/values/codec';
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

const rarer = fc.oneof(
  primitive,
  fc.bigInt(),
  fc.string({ unit: 'binary' }),
  fc.float64Array({ maxLength: 3 }),
  fc.bigInt64Array({ maxLength: 3 }),
  fc.uint8Array({ maxLength: 3 }).map((bytes) => Buffer.from(bytes)),
  fc.sparseArray(primitive, { maxLength: 5 }),
  fc.dictionary(name, primitive, { maxKeys: 2 }).map((fields) => Object.assign(Object.create(null), fields)),
  fc.tuple(fc.stringMatching(/^[a-z/\n]{0,3}$/), fc.constantFrom('', 'gi')).map((parts) => new RegExp(...parts)),
  fc.tuple(text, primitive).map(([message, cause]) => new RangeError(message, { cause })),
);

/** One of the texts, with a stretch of it replaced by a piece of syntax. */
const damaged = (texts, pieces: string[]) =>
  fc.tuple(texts, fc.nat(), fc.nat(4), fc.constantFrom('', ...pieces)).map(([whole, place, length, piece]: any) => {
    const at = 1 + (place % whole.length);
    return whole.slice(0, at) + piece + whole.slice(at + length);
  });

/** Some of the texts must be read, and the others refused with this code. */
function expectReadOrRefused(texts, read, code) {
  const outcomes = new Set();
  check(texts, (given) => {
    try {
      read(given);
      outcomes.add('read');
    } catch (error: any) {
      expect(error.code, error.stack).to.equal(code);
      outcomes.add('refused');
    }
  });
  expect(outcomes.size).to.equal(2);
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

  it('is read or refused when its stored text is damaged', () => {
    const texts = keys.map((key) => keyText(encodeKey(key))).filter((stored) => stored.startsWith('~'));
    const pieces = [...'"\\:,|=()[]{}@<>n-', '99999999999:', 'Map(', 'Date(', 'Array(1e9)', 'URL(1:x)'];
    expectReadOrRefused(damaged(texts, pieces), (stored) => decodeKey(idOfText(stored)), 'JCACHE_BAD_KEY');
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
    check(fc.oneof(anything(primitive), anything(rarer), fc.jsonValue()), (value) => {
      deepStrictEqual(cloneValue(value), value);
      deepStrictEqual(throughCodec(value), value);
    });
  });

  it('keeps its cycles, and which of its parts are one object', () => {
    check(fc.tuple(anything(rarer), anything(rarer)), ([first, second]) => {
      const shared = new PropertyPair(first, undefined);
      const value = (shared.right = [second, shared, new Map([[1, shared]])]);
      for (const copy of [cloneValue(value), throughCodec(value)] as any[]) {
        deepStrictEqual([copy[0], copy[1].left], [second, first]);
        expect(copy !== value && copy[1].right === copy && copy[2].get(1) === copy[1]).to.equal(true);
      }
    });
  });

  it('is read or refused when its stored text is damaged, and changes no prototype', () => {
    const texts = anything(rarer).map((value) => encodeValue([value, 1n]).text);
    const pieces = [...'",:[]{}-0$', 'null', '1e99', '"$":"ref",', '"__proto__":{"damaged":1},', '"fields":null,'];
    expectReadOrRefused(damaged(texts, pieces), (stored) => decodeValue('typed', stored), 'JCACHE_UNDECODABLE_VALUE');
    expect([{}, [], new PropertyPair(1, 2)].filter((object) => 'damaged' in object)).to.eql([]);
  });
});
