import { expect } from 'chai';
import { idsOf, section, tagged, write } from '../store-fixture.js';

export const records = section("the engine's record of caches", (rule) => {
  rule('RECORD-1', 'create records a name once, for every manager', async (fixture) => {
    const { engine, peer } = fixture;
    const spec = fixture.spec();
    expect(await peer.find(spec.name)).to.equal(undefined);
    expect([await engine.create(spec), await engine.create(spec), await peer.create(spec)]).to.eql([
      true,
      false,
      false,
    ]);
    expect(await peer.find(spec.name)).to.be.an('object');
    expect(engine.description).to.match(/\w/);
  });

  rule('RECORD-2', 'destroy drops the entries and the record, and ignores an unknown name', async (fixture) => {
    const { engine, peer, subject } = fixture;
    const spec = fixture.spec();
    await engine.create(spec);
    const store = fixture.open(spec);
    await store.put('k', tagged(1, 'tag'));
    await fixture.store.put('k', write(1));
    await store.close();
    for (const name of [spec.name, fixture.spec().name]) await engine.destroy(name, subject.options?.structure);

    expect([await peer.find(spec.name), await engine.create(spec)]).to.eql([undefined, true]);
    const successor = fixture.open(spec);
    expect([await idsOf(successor), await successor.removeTagged(['tag'])]).to.eql([[], 0]);
    expect(await idsOf(fixture.store)).to.eql(['k']);
  });
});
