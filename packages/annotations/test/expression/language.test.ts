import { expect } from 'chai';
import { SimpleKey } from '@jcache/cache-api';
import { compileExpression } from '@jcache/annotations/expression/compile';
import { evaluate, expectFailure, expectRefused, siteWith } from './support.js';

class Money {
  #cents;
  constructor(cents) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
  times(factor) {
    return new Money(this.#cents * factor);
  }
  isFree() {
    return this.#cents === 0;
  }
  getCurrency() {
    return 'EUR';
  }
  equals(other) {
    return other.cents === this.#cents;
  }
  compareTo(other) {
    return this.#cents - other.cents;
  }
  toString() {
    return `${this.#cents}c`;
  }
}

class Opaque {}

const VARIABLES = {
  n: 7,
  half: 7.5,
  big: 2n ** 64n,
  text: 'Ab-c',
  none: undefined,
  list: [3, 1, 2],
  user: { id: 1, name: 'Kim', email: undefined, tags: ['x'] },
  items: [
    { sku: 'a', qty: 0 },
    { sku: 'b', qty: 2 },
  ],
  map: new Map<unknown, unknown>([
    ['lang', 'de'],
    [1, 'one'],
  ]),
  set: new Set(['r', 'w']),
  date: new Date(1_700_000_000_123),
  bytes: Buffer.from([255, 254]),
  price: new Money(250),
  type: Money,
  opaque: new Opaque(),
};

const RESULTS: Record<string, [string, unknown][]> = {
  numbers: [
    ['#n / 2', 3],
    ['#n / 2.0', 3.5],
    ['#half * 2 / 2', 7.5],
    ["'' + #half * 2", '15.0'],
    ["'' + 1e10 + ' ' + 0.00001", '1.0E10 1.0E-5'],
    ['#n.doubleValue() / 2', 3.5],
    ['{2.0, -(2.0)}', [2, -2]],
    ['-1 / 2', 0],
    ['2 ^ 3 * 2', 16],
    ['0x1F + 1L', 32],
    ['9007199254740991 + 2', 9007199254740993n],
    ['#big + 1', 2n ** 64n + 1n],
    ['#big > 1 and 18446744073709551616 == #big and #big - #big == 0', true],
    ['#half.toFixed(2)', '7.50'],
    ['#n.toString(2)', '111'],
  ],
  text: [
    ["'it''s'", "it's"],
    ["#text.replace('-', '$&')", 'Ab$&c'],
    ["#text.replaceAll('[A-Z\\-]', '_')", '_b_c'],
    ["'a,b,,'.split(',')", ['a', 'b']],
    ["'a.b.c'.split('\\.', 2)", ['a', 'b.c']],
    ["#text matches '(?i)[\\w-.]+' and !(#text matches 'Ab|c')", true],
    ["#text.includes('b') and #text.padStart(5, '0') == '0Ab-c'", true],
    ['#text.empty or #text.blank', false],
    ["'k' + #none + #list + #set", 'knull3,1,2r,w'],
    ["'' + #date", '2023-11-14T22:13:20.123Z'],
    ["'' + #map + #price + #big", '{lang=de, 1=one}250c18446744073709551616'],
    ["'' + #bytes + #bytes.toString('hex')", '255,254fffe'],
  ],
  collections: [
    ['{:}', {}],
    ['{a: #none, 1: 2}', { a: null, 1: 2 }],
    ['#list.toSorted()', [1, 2, 3]],
    ['#list.subList(1, 3)', [1, 2]],
    ["#list.join('-') + #list.length + #list.last", '3-1-232'],
    [
      "{#map.lang, #map['lang'], #map[1], #map.get('no'), #map.size(), #map.has(1)}",
      ['de', 'de', 'one', null, 2, true],
    ],
    ["{#set.contains('r'), #set.size(), #set.size, #set.empty}", [true, 2, 2, false]],
    ['#set.![#this.toUpperCase()]', ['R', 'W']],
    ["#map.?[value == 'de']", new Map([['lang', 'de']])],
    ['{a: 1, b: 2}.?[value > 1]', { b: 2 }],
    ['#items.^[qty > 5]', null],
    ['#items.![sku.concat(qty)]', ['a0', 'b2']],
    ['#items.![#list.?[#this > 2].size() + qty]', [1, 3]],
    ['#none?.![a]', null],
    ['{1, {a: 2}} == {1, {a: 2}} and {a: null} != {b: null}', true],
  ],
  objects: [
    ['#price.cents + #price.getCents()', 500],
    ['#price.times(2.0).cents', 500],
    ['{#price.free, #price.currency, #price[cents]}', [false, 'EUR', 250]],
    ['#price == #price.times(1) and #price < #price.times(2)', true],
    ['#date.time + #date.getUTCFullYear()', 1_700_000_002_146],
    ['#date >= #date and !#date.isBefore(#date)', true],
    ['#price.getClass().simpleName + #type.name + #type.getSimpleName()', 'MoneyMoneyMoney'],
  ],
  'optional fields': [
    ['#user.email', null],
    ['#user?.phone', null],
    ['#user.phone?.length()', null],
    ["#user.phone ?: #user.fax ?: 'none'", 'none'],
    ['#user.phone == null and null == #user.getPhone()', true],
    ["#user.size ?: 'M'", 'M'],
    ['#items.?[note != null]', []],
  ],
  'static helpers': [
    ["T(String).format('%2$s|%1$-3d|%3$,.2f|%%|%1$03X', #n, #text, 1234.005)", 'Ab-c|7  |1,234.01|%|007'],
    ["T(String).format('%05d %x', -42, -1)", '-0042 ffffffff'],
    ["T(String).join('/', #set)", 'r/w'],
    ["'' + T(Math).floor(#half) + T(Math).floorMod(-7, 3) + T(Math).floorDiv(-7, 3)", '7.02-3'],
    ["T(Long).parseLong('9007199254740993')", 9007199254740993n],
    ['{#list.hashCode(), #half.hashCode(), true.hashCode(), 4294967297.hashCode()}', [32707, 1075707904, 1231, 0]],
    ["T(java.util.Objects).toString(#none, '-')", '-'],
    ["T(org.springframework.util.StringUtils).hasText(' ')", false],
    ['T(SimpleKey).EMPTY', SimpleKey.EMPTY],
  ],
};

describe('expressions', () => {
  for (const [topic, cases] of Object.entries(RESULTS)) {
    it(`evaluate ${topic}`, () => {
      for (const [source, expected] of cases) expect(evaluate(source, VARIABLES), source).to.deep.equal(expected);
    });
  }

  it('read the root object, the result and beans', () => {
    class Outlet {
      region = 'eu';
      prefix(id) {
        return `${this.region}:${id}`;
      }
    }
    const context = { target: new Outlet(), result: { id: 9 }, beans: { 'a.b': new Money(3) } };
    const source = "{target.prefix(#id), methodName, targetClass.name, caches.![name], #result.id, @'a.b'.cents, args}";
    const expected = ['eu:1', 'find', 'Outlet', ['near', 'far'], 9, 3, [1]];
    expect(evaluate(source, { id: 1 }, context)).to.deep.equal(expected);
    expect(evaluate('(#root).methodName + {#root}[0].method.name')).to.equal('findfind');
  });

  it('read static members of a class that is the target', () => {
    class Rates {
      static base = 'EUR';
      static scaled = (n) => n * 2;
    }
    expect(evaluate('target.base + target.scaled(2) + targetClass.name', {}, { target: Rates })).to.equal('EUR4Rates');
  });

  it('say whether they use #result', () => {
    expect(compileExpression('#a.?[#this == #result]', ['a']).usesResult).to.equal(true);
    expect(compileExpression("#a.result + '#result'", ['a']).usesResult).to.equal(false);
  });

  it('convert a condition as Spring does', () => {
    const test = (value) => compileExpression('#a', ['a']).test([value], undefined, siteWith());
    expect([true, 'yes', ' TRUE '].map(test)).to.deep.equal([true, true, true]);
    expect([false, null, undefined, '', 'off'].map(test)).to.deep.equal([false, false, false, false, false]);
    for (const value of [1, 0, {}, 'maybe']) expect(() => test(value)).to.throw('expected true or false');
  });

  describe('variables', () => {
    const valueOf = (source, params, args) => compileExpression(source, params).value(args, undefined, siteWith());

    it('bind a rest parameter to a list, and a position to one argument', () => {
      expect(valueOf('{#ids, #p1, #a2}', ['shop', '...ids'], ['s', 1, 2])).to.deep.equal([[1, 2], 1, 2]);
    });

    it('prefer a parameter to the position that its name looks like', () => {
      expect(valueOf('#p1', ['p1', 'p2'], ['first', 'second'])).to.equal('first');
    });

    it('find a parameter that a compiler renamed', () => {
      for (const name of ['product2', 'product_1', 'product$1']) {
        expect(valueOf('#product', ['id', name], [1, 'lamp'])).to.equal('lamp');
      }
    });

    it('never guess between parameters', () => {
      expectRefused('#line', 'unknown variable', ['line1', 'line2']);
      expectRefused('#line', 'unknown variable', ['line1']);
      expectRefused('#id2', 'unknown variable', ['id2', 'id22']);
      expectRefused('#result', 'write #p0', ['result']);
    });
  });

  it('refuse what the text shows to be wrong, with the column', () => {
    expectRefused('#a + #c', /"#a \+ #c" at column 6: unknown variable #c.*Known variables: #a, #b, #p0.*`params`/);
    expectRefused('#p2', 'unknown variable #p2');
    expectRefused('a', 'write #a for the parameter');
    expectRefused('#a = 1', /column 4: .*compare with ==/);
    expectRefused('#a +', 'column 5: expected a value, but found the end');
    expectRefused('', 'column 1');
    expectRefused("#a + 'x", 'column 6: the string has no closing quote');
    expectRefused('new Foo(#a)', 'write a list');
    expectRefused('T(System).exit(1)', 'Known types: String, Math');
    expectRefused('T(Math).mx(1, 2)', "Did you mean 'max'?");
    expectRefused('T(Math).max(1)', 'needs 2');
    expectRefused("#a matches '('", 'column 12');
    expectRefused("#a matches '\\Aa'", 'Invalid');
  });

  it('fail at the call with the method, the expression and the column', () => {
    expectFailure('#user.phone', VARIABLES, /^Shop\.find: the expression "#user.phone" at column 7 failed: .*'phone'/);
    expectFailure('#user.phone.area == null', VARIABLES, "no property 'phone'");
    expectFailure('#user.size', VARIABLES, "no property 'size'");
    expectFailure('1 + #n / 0', VARIABLES, 'column 8 failed: division by zero');
    expectFailure('#list[3]', VARIABLES, 'out of bounds');
    expectFailure('#text.substring()', VARIABLES, 'needs more arguments');
    expectFailure('#n and true', VARIABLES, 'expected true or false');
    expectFailure('@clock', VARIABLES, "no bean named 'clock'");
  });

  it('never turn different objects into the same text', () => {
    expectFailure("'k' + #opaque", VARIABLES, 'an instance of Opaque has no toString()');
    expectFailure("'k' + #type", VARIABLES, 'has no toString()');
    expectFailure('#opaque.hashCode()', VARIABLES, 'hashCode()');
  });

  it('keep what a method threw as the cause, and arguments out of the message', () => {
    const cause = new Error('closed');
    const failing = {
      get id() {
        throw cause;
      },
    };
    expect(() => evaluate('#a.id', { a: failing }))
      .to.throw('closed')
      .with.property('cause', cause);
    for (const source of ['#a > 1', '#a.x', '!#a', 'T(Integer).parseInt(#a)', '#b[#a]']) {
      expectFailure(source, { a: 'hunter2', b: new Opaque() }, /^(?!.*hunter2)/);
    }
  });

  it('refuse a method that returns a promise, and handle its rejection', () => {
    expectFailure('#a.allowed()', { a: { allowed: () => Promise.reject(new Error('late')) } }, 'cannot wait');
  });
});
