import { CacheException } from '@jcache/cache-api';
import { decodeValue, encodeValue } from '@jcache/provider/values/codec';
import { registerType } from '@jcache/provider/values/types';
import { expect } from 'chai';
import { expectFailure } from './support.js';

class Item {
  id = 7;
}
class Coin {
  constructor(public cents) {}
}
registerType(Item, { name: 'codec.Item' });
registerType(Coin, { name: 'codec.Coin', serialize: (coin) => coin.cents, deserialize: (cents) => new Coin(cents) });

describe('the stored form of a value', () => {
  const date = new Date(1);
  const address = { zip: 1 };
  const error = new TypeError('no');
  delete error.stack;

  // Remote caches hold these texts: a change here strands their entries.
  const FORMAT: [unknown, any, string][] = [
    ['a "b"', 'string', 'a "b"'],
    ['\ud800', 'json', '"\\ud800"'],
    [null, 'json', 'null'],
    [1.5, 'json', '1.5'],
    [{ $: 'Date', v: [true] }, 'json', '{"$":"Date","v":[true]}'],
    [[address, address], 'json', '[{"zip":1},{"zip":1}]'],
    [undefined, 'typed', '{"$":"undefined"}'],
    [[-0, NaN], 'typed', '[{"$":"number","v":"-0"},{"$":"number","v":"NaN"}]'],
    [{ n: 5n }, 'typed', '{"n":{"$":"bigint","v":"5"}}'],
    [[date, date], 'typed', '[{"$":"Date","v":[1]},{"$":"ref","v":1}]'],
    [new Map([['a', new Set([1])]]), 'typed', '{"$":"Map","v":["a",{"$":"Set","v":[1]}]}'],
    [/a/g, 'typed', '{"$":"RegExp","v":["a","g"]}'],
    [new URL('file:///a'), 'typed', '{"$":"URL","v":["file:///a"]}'],
    [Buffer.from('hi'), 'typed', '{"$":"Buffer","v":["aGk="]}'],
    [Object.assign(new Array(2), { 1: 5 }), 'typed', '{"$":"Array","v":[2],"fields":{"1":5}}'],
    [Object.create(null), 'typed', '{"$":"Dictionary"}'],
    [{ $: undefined }, 'typed', '{"$":"Object","fields":{"$":{"$":"undefined"}}}'],
    [error, 'typed', '{"$":"TypeError","fields":{"message":"no"},"hidden":["message"]}'],
    [new Item(), 'typed', '{"$":"Object","class":"codec.Item","fields":{"id":7}}'],
    [new Coin(5), 'typed', '{"$":"serialized","class":"codec.Coin","v":5}'],
  ];
  for (const [value, form, text] of FORMAT) {
    it(`is ${form} ${text}`, () => {
      expect(encodeValue(value)).to.deep.equal({ form, text });
      expect(encodeValue(decodeValue(form, text))).to.deep.equal({ form, text });
    });
  }

  it('stays plain JSON for a large value', () => {
    expect(encodeValue(Array.from({ length: 30_000 }, (_, id) => ({ id, address }))).form).to.equal('json');
  });

  it('asks for registerType where a class or its hooks are unknown', () => {
    for (const text of ['{"$":"Object","class":"Elsewhere"}', '{"$":"serialized","class":"codec.Item","v":1}']) {
      const failure = expectFailure(() => decodeValue('typed', text), 'JCACHE_UNDECODABLE_VALUE', 'registerType');
      expect(failure).to.be.instanceOf(CacheException);
    }
  });

  it('refuses damaged text, and does not quote it', () => {
    const texts = [
      ...['{"hunter2', '{"$":"Function"}', '{"$":"constructor"}', '{"$":"ref","v":0}', '{"$":"Date"}'],
      ...['{"$":"Map","v":[1]}', '{"$":"bigint","v":""}', '{"$":"number","v":"x"}', '{"$":"Map","class":"codec.Item"}'],
      ...['{"$":"Date","v":["x"]}', '{"$":"Buffer","v":[[1]]}', '{"$":"Array","v":["x"]}'],
      '['.repeat(5000) + ']'.repeat(5000),
    ];
    for (const text of texts) {
      expect(expectFailure(() => decodeValue('typed', text), 'JCACHE_UNDECODABLE_VALUE').message).not.include('hunter');
    }
    expectFailure(() => decodeValue('json', '{'), 'JCACHE_UNDECODABLE_VALUE');
    expectFailure(() => decodeValue('newer' as any, '1'), 'JCACHE_UNDECODABLE_VALUE');
  });

  it('never changes a prototype', () => {
    const item = decodeValue('typed', '{"$":"Object","class":"codec.Item","fields":{"__proto__":{"admin":1}}}') as any;
    expect(Object.getPrototypeOf(item)).to.equal(Item.prototype);
    expect(item.admin).to.equal(undefined);
  });
});
