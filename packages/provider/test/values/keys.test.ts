import { EventEmitter } from 'node:events';
import { createSecretKey } from 'node:crypto';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { SimpleKey } from '@jcache/cache-api';
import { decodeKey, encodeKey, idOfText, keyText } from '@jcache/provider/values/keys';
import { registerType } from '@jcache/provider/values/types';
import FakeTimers from '@sinonjs/fake-timers';
import { expect } from 'chai';
import { expectFailure, nested } from './support.js';

class Pinned {
  id = 7;
}
registerType(Pinned, { name: 'keys.Pinned' });

class SealedId {
  #id;
  constructor(id) {
    this.#id = id;
  }
  toJSON() {
    return this.#id;
  }
}

describe('keys', () => {
  // Remote caches hold these texts: a change here strands their entries.
  const FORMAT: [unknown, unknown][] = [
    [5, 5],
    ['5', '5'],
    ['', ''],
    ['~a', '~2:~a'],
    [true, '~true'],
    [-5n, '~-5n'],
    [[1.5, 'a', null, undefined, NaN], '~[1.5,1:a,null,undefined,NaN]'],
    [{ b: 'x', a: 1 }, '~{1:a=1,1:b=1:x}'],
    [{}, '~{}'],
    [new SimpleKey(), '~()'],
    [new SimpleKey(null), '~(null)'],
    [new SimpleKey(5, 'en'), '~5|en'],
    [new SimpleKey('en', 5), '~2:en,5'],
    [new SimpleKey([1], 'a', 'b'), '~[1],1:a|b'],
    [[new SimpleKey(5, 'en')], '~[(5,2:en)]'],
    [new Date(1000), '~Date(1000)'],
    [/a+/gi, '~RegExp(2:a+,2:gi)'],
    [new URL('file:///a'), '~URL(9:file:///a)'],
    [new URLSearchParams('a=1'), '~URLSearchParams(3:a=1)'],
    [new Set([2, 1]), '~Set(1,2)'],
    [new Map(Object.entries({ b: 1, a: 2 })), '~Map(1:a,2,1:b,1)'],
    [Buffer.from('hi'), '~Buffer(4:aGk=)'],
    [new Uint16Array([1]), '~Uint16Array(4:AQA=)'],
    [Object.assign(new Array(2), { 1: 5 }), '~Array(2){1:1=5}'],
    [new Pinned(), '~@11:keys.Pinned{2:id=7}'],
  ];
  for (const [key, id] of FORMAT) {
    it(`has the id ${JSON.stringify(id)} for its key, and back`, () => {
      expect(encodeKey(key)).to.equal(id);
      expect(decodeKey(id as string)).to.deep.equal(key);
    });
  }

  it('takes -0 for 0, a record without prototype for a plain one, and any realm for its own', () => {
    expect(Object.is(encodeKey(-0), 0)).to.equal(true);
    expect(encodeKey(new SimpleKey(-0, NaN))).to.equal(encodeKey(new SimpleKey(0, NaN)));
    for (const prototype of [null, Object.create(null)]) {
      expect(encodeKey(Object.assign(Object.create(prototype), { a: 1 }))).to.equal(encodeKey({ a: 1 }));
    }
    const foreign = runInNewContext('({ a: [new Date(1), new Map([[1, /x/]]), new Uint8Array(1)] })');
    expect(encodeKey(foreign)).to.equal(encodeKey({ a: [new Date(1), new Map([[1, /x/]]), new Uint8Array(1)] }));
  });

  it('takes a date of fake timers for a date', () => {
    const clock = FakeTimers.install({ toFake: ['Date'], now: 9 });
    const date = new Date();
    clock.uninstall();
    expect(encodeKey(date)).to.equal('~Date(9)');
  });

  it('tells look-alikes apart', () => {
    const keys = [
      ...[1, '1', 1n, '~1', '~1n', [1], ['1'], [[1]], new Number(1), new Date(1), new Set([1]), { 0: 1 }, true, 'true'],
      ...[new SimpleKey(1), new SimpleKey([1]), new SimpleKey(null), new SimpleKey(undefined), new SimpleKey(), [], {}],
      ...[new SimpleKey('a|b', 'c'), new SimpleKey('a', 'b|c'), new SimpleKey('a', 'b', 'c'), ['a', 'b', 'c']],
      ...[new SimpleKey(1, ''), new SimpleKey(1, '2'), new SimpleKey(1, 2), new SimpleKey(new SimpleKey(1, 2))],
      ...[{ a: undefined }, { a: null }, [undefined], new Array(1), Object.assign([1], { more: 1 })],
      ...[Buffer.of(1), Uint8Array.of(1), Int8Array.of(1), new Pinned(), { id: 7 }, new SealedId(1), new SealedId(2)],
      ...[new Error('a'), new Error('b'), new TypeError('a'), Object.defineProperty({}, 'a', { value: 1 })],
    ];
    expect(new Set(keys.map(encodeKey)).size).to.equal(keys.length);
  });

  it('keeps objects of many layouts apart', () => {
    for (let round = 0; round < 2; round++) {
      for (let n = 100; n < 700; n++) expect(encodeKey({ z: 1, [`a${n}`]: n })).to.equal(`~{4:a${n}=${n},1:z=1}`);
    }
  });

  it('decodes what it cannot rebuild to a stand-in for the same key', () => {
    for (const id of [encodeKey([new SealedId('a')]), '~[@9:Elsewhere{1:a=Date(1)}]', '~[@9:ElsewhereSet(1)]']) {
      expect(encodeKey(decodeKey(id))).to.equal(id);
    }
    expect(decodeKey(encodeKey(new SealedId('a')))).to.include({ className: 'SealedId', state: 'a' });
    expect(decodeKey(encodeKey(new Pinned()))).to.be.instanceOf(Pinned);
  });

  it('keeps __proto__ a field', () => {
    const key = decodeKey(encodeKey(JSON.parse('{"__proto__":{"admin":true}}'))) as any;
    expect(Object.keys(key)).to.deep.equal(['__proto__']);
    expect(key.admin).to.equal(undefined);
  });

  it('refuses to decode text that it did not write', () => {
    for (const id of ['~', '~[1', '~9:a', '~Nope()', '~{1=2}', '~1]', '~@1:a5', `~${'['.repeat(50_000)}`]) {
      expectFailure(() => decodeKey(id), 'JCACHE_BAD_KEY');
    }
  });

  it('gives each id a well-formed text of its own', () => {
    const texts = [5, '5', NaN, 'user:1', 'a\ud800', '~5|en'].map(keyText);
    expect(texts).to.deep.equal(['~5', '5', '~NaN', 'user:1', '~"a\\ud800"', '~5|en']);
    expect(texts.map(idOfText)).to.deep.equal([5, '5', NaN, 'user:1', 'a\ud800', '~5|en']);
  });

  describe('refuses', () => {
    it('null and undefined', () => {
      for (const key of [null, undefined]) {
        expect(expectFailure(() => encodeKey(key), 'JCACHE_NULL_ARGUMENT')).to.be.instanceOf(TypeError);
      }
    });

    const WITHOUT_IDENTITY = {
      'a function': () => () => 1,
      'a symbol': () => Symbol('a'),
      'a promise': () => Promise.resolve(),
      'a WeakMap': () => new WeakMap(),
      'a WeakRef': () => new WeakRef({}),
      'a socket': () => new Socket(),
      'a stream': () => Readable.from([]),
      'an emitter': () => new EventEmitter(),
      'a signal': () => new AbortController().signal,
      'a blob': () => new Blob(['a']),
      'a secret key': () => createSecretKey(Buffer.of(1)),
      'a formatter': () => new Intl.Collator(),
      'a generator': () => (function* () {})(),
      'an iterator': () => [1].values(),
      'shared memory': () => new SharedArrayBuffer(1),
      'a field named by a symbol': () => ({ [Symbol('gt')]: 5 }),
      'inherited data': () => Object.create({ tenant: 1 }),
    };
    for (const [what, make] of Object.entries(WITHOUT_IDENTITY)) {
      it(`${what}, and says where`, () => {
        expect(expectFailure(() => encodeKey(make()), 'JCACHE_BAD_KEY', 'key is')).to.be.instanceOf(TypeError);
        const key = new SimpleKey(1, { at: new Set([make()]) });
        expectFailure(() => encodeKey(key), 'JCACHE_BAD_KEY', 'key[1].at.values()[0] is', 'plain data');
      });
    }

    it('a cycle', () => {
      const key: any = { a: { list: [] } };
      key.a.list.push(key.a, key.a);
      expectFailure(() => encodeKey(key), 'JCACHE_BAD_KEY', 'key.a.list[0] is a circular reference');
    });

    it('nesting over 100 deep', () => {
      const id = encodeKey(nested(100));
      expect(encodeKey(decodeKey(id))).to.equal(id);
      for (const depth of [101, 20_000]) expectFailure(() => encodeKey(nested(depth)), 'JCACHE_BAD_KEY', '100 deep');
      const part = nested(70);
      expectFailure(() => encodeKey([part, nested(1), nested(40, (x) => (x === 1 ? [part] : [x]))]), 'JCACHE_BAD_KEY');
    });

    it('shared parts that would unfold without end', () => {
      expectFailure(() => encodeKey(nested(90, (x) => [x, { x }]) as any), 'JCACHE_BAD_KEY');
      expectFailure(() => encodeKey(nested(90, (x) => [x, x])), 'JCACHE_BAD_KEY', 'longer than');
    });

    it('a getter that throws, with its error as the cause', () => {
      const cause = new Error('not loaded');
      const key = {
        get a() {
          throw cause;
        },
      };
      expect(expectFailure(() => encodeKey([key]), 'JCACHE_BAD_KEY', 'key[0].a').cause).to.equal(cause);
    });
  });
});
