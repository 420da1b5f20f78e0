import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { deepStrictEqual } from 'node:assert';
import { cloneValue } from '@jcache/provider/values/clone';
import { sameValue } from '@jcache/provider/values/equality';
import { expect } from 'chai';
import { expectFailure, nested, throughCodec } from './support.js';

class CopiedPoint {
  constructor(
    public x,
    public y,
  ) {}
  sum() {
    return this.x + this.y;
  }
}
class CopiedRows extends Array {}
class CopiedIndex extends Map {
  label = 'a';
}
class CopiedBytes extends Uint8Array {
  label = 'a';
}
class CopiedFault extends RangeError {
  status = 404;
}

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

const SAMPLES = {
  primitives: [undefined, null, -0, NaN, -Infinity, 10n ** 30n, '', 'a\udc00', false],
  'dates and look-alikes': { at: new Date(5), text: new Date(5).toISOString() },
  collections: new Map<unknown, unknown>([
    [{ a: 1 }, new Set([[1], 'a'])],
    [NaN, undefined],
  ]),
  bytes: [Buffer.from('abc').subarray(1), new Float64Array([1.5]), BigInt64Array.of(-1n), new ArrayBuffer(2)],
  'a view of part of a buffer': new DataView(Uint8Array.of(1, 2, 3).buffer, 1, 1),
  'patterns and addresses': [/a\/b/giu, new URL('file:///a?b#c'), new URLSearchParams('a=1&a=+')],
  'boxed primitives': [Object(1n), Object('ab'), Object(false), Object(-0)],
  'a sparse array': Object.assign(new Array(1e9), { 5: 1 }),
  'an array with as many fields as holes': Object.assign(new Array(2), { 0: 1, total: 9 }),
  'a record without prototype': Object.assign(Object.create(null), { a: new Date(1) }),
  'an own __proto__': JSON.parse('{"__proto__":{"admin":true},"constructor":{"prototype":{"admin":true}}}'),
  'an own __proto__ beside a tag': Object.assign(JSON.parse('{"__proto__":{"admin":true},"$":1}'), { at: 1n }),
  'data that looks like tags': [{ $: 'Date', v: [1] }, { $: 'ref', v: 0 }, { $: { $: 'undefined' } }, 1n],
  instances: [
    new CopiedPoint(1, new CopiedPoint(2, 3)),
    CopiedRows.of(1),
    new CopiedIndex([[1, 2]]),
    new CopiedBytes(2),
  ],
  errors: [new CopiedFault('a', { cause: new Error('b') }), new AggregateError([new TypeError('c')], 'd')],
};

for (const [name, copyOf] of Object.entries({ cloneValue, 'the codec': throughCodec }) as any) {
  describe(`a copy by ${name}`, () => {
    for (const [what, value] of Object.entries(SAMPLES)) {
      it(`keeps ${what}`, () => {
        const copy = copyOf(value);
        expect(copy === value).to.equal(false);
        deepStrictEqual(copy, value);
        expect(sameValue(copy, value)).to.equal(true);
        expect(({} as any).admin).to.equal(undefined);
      });
    }

    it('shares nothing with the original', () => {
      const value = { list: [{ n: 1 }], bytes: Buffer.of(1), at: new Date(1), point: new CopiedPoint([1], 2) };
      const copy = copyOf(value);
      value.list[0].n = value.bytes[0] = value.point.x[0] = value.at.setTime(2);
      expect(copy).to.deep.equal({ list: [{ n: 1 }], bytes: Buffer.of(1), at: new Date(1), point: { x: [1], y: 2 } });
    });

    it("keeps an error's stack, cause and code, and Node's own errors", () => {
      const own = new CopiedFault('a', { cause: 'b' });
      for (const error of [own, thrownBy(() => Buffer.alloc(-1)), thrownBy(() => readFileSync(''))]) {
        const copy = copyOf(error);
        expect(copy).to.be.instanceOf(error.constructor);
        for (const field of ['name', 'message', 'stack', 'cause', 'code']) expect(copy[field]).to.equal(error[field]);
        expect(Object.keys(copy)).to.deep.equal(Object.keys(error));
      }
    });

    it('keeps an invalid date, and the non-enumerable fields of an instance', () => {
      expect(copyOf(new Date(NaN)).getTime())
        .to.be.a('number')
        .and.satisfy(Number.isNaN);
      const copy = copyOf(Object.defineProperty(new CopiedPoint(1, 2), 'y', { enumerable: false }));
      expect([copy.sum(), Object.keys(copy)]).to.deep.equal([3, ['x']]);
    });

    it('keeps cycles and shared references', () => {
      const parts = Array.from({ length: 40 }, (_, n) => new CopiedPoint(n, new Date(n)));
      const value: any = { parts, again: [...parts], index: new Map() };
      value.index.set(value, new Set([value.index]));
      const copy = copyOf(value);
      expect(copy.again.every((part, n) => part === copy.parts[n] && part !== parts[n])).to.equal(true);
      expect(copy.index.get(copy).has(copy.index)).to.equal(true);
    });

    it('does not unfold shared parts without end', () => {
      const copy = copyOf(nested(60, (x) => [x, x]));
      expect(copy[0] === copy[1]).to.equal(true);
    });

    it('goes 1000 deep, and refuses more', () => {
      const wraps = [(x) => ({ x }), (x) => [x], (x) => new Map([[1, x]]), (x) => new CopiedPoint(x, 1)];
      for (const wrap of wraps) {
        const value = nested(1000, wrap);
        expect(sameValue(copyOf(value), value)).to.equal(true);
        expectFailure(() => copyOf(wrap(value)), 'JCACHE_UNSTORABLE_VALUE', 'more than 1000 deep');
      }
    });

    it('refuses what cannot be restored, and says where', () => {
      const unstorable = [() => 1, Symbol(), Promise.resolve(), Readable.from([]), new WeakSet(), { [Symbol()]: 1 }];
      for (const part of unstorable) {
        const value = { rows: [new Map([['k', { 'a b': part }]])] };
        const path = 'value.rows[0].values()[0]["a b"] is';
        expect(expectFailure(() => copyOf(value), 'JCACHE_UNSTORABLE_VALUE', path, 'plain data')).instanceOf(TypeError);
      }
      expectFailure(() => copyOf({ toJSON: () => 1 }), 'JCACHE_UNSTORABLE_VALUE', 'value.toJSON is a function');
    });
  });
}
