import { expect } from 'chai';
import { SimpleKey } from '@jcache/cache-api';
import { decodeKey, encodeKey } from '@jcache/provider/values/keys';

describe('the ids of recent keys', () => {
  it('tell apart keys that take the same place in the table', () => {
    const pairs = [
      ...[1, 1.5, 2 ** 32 + 1, true].map((first) => [first, 'a']),
      ...[0, NaN, '', false, null, undefined].map((second) => ['a', second]),
      ...['ab', 'ba'].map((start) => [1, `${start} and the same end`]),
    ];
    const keys = pairs.flatMap(([a, b]) => [new SimpleKey(a, b), { a, b }, { x: a, y: b }, new SimpleKey(0, a, b)]);
    for (const key of [...keys, ...keys.toReversed()]) {
      expect([decodeKey(encodeKey(key)), decodeKey(encodeKey(key))]).to.eql([key, key]);
    }
  });

  it('follow a key that is changed', () => {
    const [record, simple] = [{ id: 1 }, new SimpleKey(1, 'a')];
    const before = [record, simple].map(encodeKey);
    record.id = simple.params[0] = 1.5;
    expect([record, simple].map(encodeKey).map(decodeKey)).to.eql([record, simple]);
    expect([{ id: 1 }, new SimpleKey(1, 'a')].map(encodeKey)).to.eql(before);
  });

  it('do not keep alive the text that a part was cut from', () => {
    const megabytesInUse = () => (globalThis.gc(), process.memoryUsage().heapUsed / 2 ** 20);
    const before = megabytesInUse();
    for (let page = 0; page < 100; page++) encodeKey(new SimpleKey(page, `${page}`.padEnd(500_000, 'x').slice(0, 30)));
    expect(megabytesInUse() - before).to.be.below(10);
  });
});
