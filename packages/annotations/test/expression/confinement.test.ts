import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { evaluate, expectFailure, expectRefused } from './support.js';

class Account {
  handler = () => 'handled';
  closed = false;
  close() {
    this.closed = true;
  }
}

describe('the reach of an expression', () => {
  it('excludes internal names, however they are written', () => {
    for (const name of ['constructor', '__proto__', 'prototype', '__lookupGetter__']) {
      for (const use of [`.${name}`, `?.${name}`, `.${name}()`, `['${name}']`, `[${name}]`, `.![${name}]`]) {
        expectRefused(`#a${use}`, 'may not use');
      }
      expectRefused(`{'${name}': 1}`, 'may not use');
    }
    expectRefused('#a.getConstructor()', 'may not use');
    expectRefused('#a.isPrototype()', 'may not use');
    for (const source of ['constructor', 'globalThis', 'process.env', 'T(Math).constructor']) {
      expectRefused(source, 'has no');
    }
  });

  it('excludes internal names that are computed', () => {
    for (const key of ['constructor', '__proto__', 'prototype']) {
      expectFailure('#a[#key]', { a: new Account(), key }, 'may not use');
      expectFailure('#a[#key]', { a: Account, key }, 'may not use');
      expectFailure('#a[#key]', { a: [], key }, 'expected a whole number');
      expect(evaluate('{#a[#key], #a.get(#key), #a[{#key}]}', { a: {}, key })).to.deep.equal([null, null, null]);
    }
  });

  it('includes data that has such a name', () => {
    expect(evaluate('#a[#key]', { a: JSON.parse('{"constructor": 1}'), key: 'constructor' })).to.equal(1);
    const selected = evaluate('#a.?[true]', { a: JSON.parse('{"__proto__": {"x": 1}}') });
    expect(Object.getPrototypeOf(selected)).to.equal(Object.prototype);
  });

  it("excludes a function's own methods", () => {
    for (const use of ['call()', 'apply()', 'bind()', 'call', 'caller', 'getCall()']) {
      expectFailure(`#a.handler.${use}`, { a: new Account() }, 'may not use');
    }
    expectFailure('#a.handler.toString()', { a: new Account() }, 'has no toString()');
    expect(evaluate('#a.handler()', { a: new Account() })).to.equal('handled');
  });

  it('excludes globals that an argument holds', () => {
    const a = { world: globalThis, all: [globalThis], type: Object, self: () => process };
    for (const source of ['#a.world', "#a['world']", '#a.all[0]', '#a.all.![Math]', '#a.self()', '#a.type.keys(#a)']) {
      expectFailure(source, { a }, 'may not use');
    }
  });

  it('lets a computed index call no method', () => {
    const a = new Account();
    expectFailure('#a[#key]', { a, key: 'close' }, 'no property');
    expect(a.closed).to.equal(false);
  });

  it('changes no built-in value, of this realm or another', () => {
    const source = '({ list: [2, 1], map: new Map([[1, 2]]), set: new Set([1]), date: new Date(5), plain: {} })';
    const foreign = runInNewContext(source);
    const local = { list: [2, 1], map: new Map([[1, 2]]), set: new Set([1]), date: new Date(5), plain: {} };
    for (const values of [local, foreign]) {
      for (const use of ['list.pop()', 'list.pop', 'list.sort()', 'map.clear()', 'set.add(2)', 'date.setTime(0)']) {
        expectFailure(`#${use}`, values, 'has no');
      }
      expect(evaluate("'' + #list + #map + #set + #date.time + #plain", values)).to.equal('2,1{1=2}15{}');
    }
  });
});
