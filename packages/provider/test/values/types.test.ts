import { cloneValue } from '@jcache/provider/values/clone';
import { decodeValue, encodeValue } from '@jcache/provider/values/codec';
import { sameValue } from '@jcache/provider/values/equality';
import { decodeKey, encodeKey } from '@jcache/provider/values/keys';
import { estimateSize } from '@jcache/provider/values/size';
import { registerType } from '@jcache/provider/values/types';
import { expect } from 'chai';
import { captureWarnings, expectFailure, throughCodec } from './support.js';

class Box {
  #content;
  constructor(content) {
    this.#content = content;
  }
  get content() {
    return this.#content;
  }
}
registerType(Box, { name: 'types.Box', serialize: (box) => box.content, deserialize: (content) => new Box(content) });

describe('registerType', () => {
  const warnings = captureWarnings();

  it('makes a class with private state storable, comparable and a key', () => {
    const box = new Box({ at: new Date(1) });
    const shared = [1n];
    for (const copyOf of [cloneValue, throughCodec]) {
      const copy = copyOf([box, box, shared, shared]);
      expect(copy[0].content).to.not.equal(box.content);
      expect(copy[0].content).to.deep.equal(box.content);
      expect([copy[0] === copy[1], copy[2] === copy[3]]).to.deep.equal([true, true]);
    }
    expect([sameValue(box, cloneValue(box)), sameValue(box, new Box(1))]).to.deep.equal([true, false]);
    expect(encodeKey(box)).to.equal('~@9:types.Box<{2:at=Date(1)}>');
    expect((decodeKey(encodeKey(box)) as Box).content).to.deep.equal(box.content);
    expect(estimateSize(new Box('a'.repeat(1000)))).to.be.above(1000);
  });

  it('does not restore a subclass as its parent', () => {
    class Crate extends Box {}
    expectFailure(() => cloneValue(new Crate(1)), 'JCACHE_UNSTORABLE_VALUE', 'Crate', '#private');
  });

  it('refuses a cycle through hooks', () => {
    const box = new Box([]);
    box.content.push(box);
    for (const store of [cloneValue, encodeValue]) {
      expectFailure(() => store(box), 'JCACHE_UNSTORABLE_VALUE', 'circular');
    }
    expect(estimateSize(box)).to.be.within(1, 1000);
  });

  it('makes a class known, as storing an instance does', () => {
    class TypesRegistered {}
    class TypesStored {}
    const read = (name) => decodeValue('typed', `{"$":"Object","class":"${name}"}`);
    expectFailure(() => read('TypesRegistered'), 'JCACHE_UNDECODABLE_VALUE');
    registerType(TypesRegistered);
    encodeValue(new TypesStored());
    expect(read('TypesRegistered')).to.be.instanceOf(TypesRegistered);
    expect(read('TypesStored')).to.be.instanceOf(TypesStored);
  });

  it('keeps classes of one name apart, and warns once', () => {
    const classes = [1, 2, 3].map(() => class TypesTwin {});
    const instances = classes.map((Twin) => new Twin());
    expect(new Set(instances.map(encodeKey)).size).to.equal(3);
    expect(throughCodec(instances).map((copy) => copy.constructor)).to.have.ordered.members(classes);
    expect(sameValue(instances[0], instances[1])).to.equal(false);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('TypesTwin').and.include('registerType');
  });

  it('still reads what was written under an earlier name', () => {
    class TypesRenamed {}
    const id = encodeKey(new TypesRenamed());
    const { form, text } = encodeValue(new TypesRenamed());
    registerType(TypesRenamed, { name: 'types.NewName' });
    expect(encodeKey(decodeKey(id))).to.equal(id);
    expect(decodeValue(form, text)).to.be.instanceOf(TypesRenamed);
  });

  it('refuses a taken name and bad options', () => {
    class Other {}
    expectFailure(() => registerType(Other, { name: 'types.Box' }), 'JCACHE_TYPE_NAME_EXISTS');
    expectFailure(() => registerType(Other, { serialize: () => 1 }), 'JCACHE_BAD_OPTION', 'deserialize');
    expectFailure(() => registerType(Other, { name: '' }), 'JCACHE_BAD_OPTION');
    expectFailure(() => registerType(Other, { serialise() {} } as any), 'JCACHE_UNKNOWN_OPTION', "'serialize'");
    expectFailure(() => registerType({} as any), 'JCACHE_BAD_OPTION', 'a class');
    expectFailure(() => registerType(Date, { name: 'Day' }), 'JCACHE_ILLEGAL_ARGUMENT', 'built in');
  });
});
