import { PassThrough, Readable } from 'node:stream';
import { sameValue } from '@jcache/provider/values/equality';
import { isOneShot } from '@jcache/provider/values/one-shot';
import { estimateSize } from '@jcache/provider/values/size';
import { expect } from 'chai';
import { expectFailure, nested } from './support.js';

const throwing = {
  get a() {
    throw new Error('not loaded');
  },
};

function ring(label) {
  const node: any = { label };
  node.next = { node };
  return node;
}

describe('sameValue', () => {
  it('compares cycles and shared parts', () => {
    expect([sameValue(ring(1), ring(1)), sameValue(ring(1), ring(2))]).to.deep.equal([true, false]);
    const [a, b] = [1, 2].map(() => nested(200, (x) => [x, x]));
    expect(sameValue(a, b)).to.equal(true);
  });

  it('matches each member of a set once, and forgets a match that failed', () => {
    expect(sameValue(new Set([[1], [2]]), new Set([[2], [1]]))).to.equal(true);
    expect(sameValue(new Set([[1], [1], [2]]), new Set([[1], [2], [2]]))).to.equal(false);
    const [one, two] = [[1], [2]];
    expect(sameValue([new Set([one, [2]]), one], [new Set([two, [1]]), two])).to.equal(false);
  });

  it('takes what has no visible structure to equal only itself', () => {
    const promise = Promise.resolve();
    expect(sameValue({ promise }, { promise })).to.equal(true);
    expect(sameValue(promise, Promise.resolve())).to.equal(false);
    expect(sameValue({ [Symbol.for('a')]: 1 }, { [Symbol.for('a')]: 2 })).to.equal(false);
  });

  it('refuses nesting that would overflow the stack', () => {
    expectFailure(() => sameValue(nested(20_000), nested(20_000)), 'JCACHE_UNSTORABLE_VALUE', 'deep');
  });
});

describe('estimateSize', () => {
  it('follows the content', () => {
    const text = 'a'.repeat(10_000);
    const holders = [
      text,
      { text },
      new Map([[1, text]]),
      Buffer.from(text),
      new ArrayBuffer(10_000),
      '€'.repeat(5000),
    ];
    for (const value of holders) expect(estimateSize(value)).to.be.within(10_000, 10_200);
    expect(estimateSize(new Array(1000).fill(1))).to.be.within(8000, 8100);
  });

  it('counts an object once, and survives cycles, depth and getters that throw', () => {
    const bytes = Buffer.alloc(1000);
    expect(estimateSize([bytes, bytes])).to.be.below(1200);
    for (const value of [ring(1), throwing, null, () => 1]) expect(estimateSize(value)).to.be.within(1, 200);
    expect(estimateSize(nested(20_000))).to.be.above(20_000);
  });
});

describe('isOneShot', () => {
  it('finds streams, iterators and fetch bodies, also in a field or an element', () => {
    const values = [
      ...[Readable.from([]), new PassThrough(), new ReadableStream(), new WritableStream(), new TransformStream()],
      ...[
        (function* () {})(),
        (async function* () {})(),
        new Map().keys(),
        new Response('a'),
        new Request('file:///a'),
      ],
    ];
    for (const value of values) expect(isOneShot(value)).to.equal(true);
    for (const value of values.filter((one) => !(one instanceof TransformStream))) {
      expect([{ Body: value }, [1, value], [...new Array(500), value]].map(isOneShot)).not.to.include(false);
    }
  });

  it('passes all else, and never throws', () => {
    const revoked = Proxy.revocable({}, {});
    revoked.revoke();
    const values = [1, 'a', null, undefined, [{}], new Map(), Buffer.alloc(9), new Blob([]), throwing, revoked.proxy];
    const lookAlikes = [{ next: '/page/2', pipe: 1, bodyUsed: 1 }, { next() {} }, { *[Symbol.iterator]() {} }];
    expect([...values, ...lookAlikes].map(isOneShot)).not.to.include(true);
  });
});
