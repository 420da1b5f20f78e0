import { expect } from 'chai';
import hazelcast from 'hazelcast-client';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { requireJava, sharedCluster } from '../../../../test/support/hazelcast.js';
import { bookOf, readBookKey } from '../../src/stores/hazelcast/books/book-keys.js';
import { range } from '../conformance/fixture.js';
import { eventsOf, tagged, valueOf, write } from '../conformance/store-fixture.js';
import { connect, specOf, STRUCTURES } from './support.js';

describe('what is particular to the Hazelcast store', () => {
  const backends: any[] = [];

  before(async function () {
    requireJava(this);
    const cluster = await sharedCluster();
    backends.push(await connect(cluster), await connect(cluster));
  });

  after(() => Promise.all(backends.map((backend) => backend.shutdown())));

  const enginesOf = (structure: string, prefix = '/hz/') =>
    backends.map((backend) => backend.openEngine({ prefix, structure }));

  async function requestsOf(action: () => Promise<unknown>) {
    const { connection } = backends[0];
    let count = 0;
    connection.send = (...parameters: unknown[]) => (
      count++,
      Object.getPrototypeOf(connection).send.apply(connection, parameters)
    );
    await action().finally(() => delete connection.send);
    return count;
  }

  for (const { structure, title } of STRUCTURES) {
    describe(`on an ${title}`, () => {
      const twins = (spec = specOf()) => enginesOf(structure).map((engine) => engine.open(spec));

      it('serves a hit with one request, and bulk work in batches', async () => {
        const [store] = twins(specOf({ maxEntries: Infinity }));
        await store.put('timed', write(1, { onCreate: 50_000, grace: 1000 }));
        expect(await requestsOf(() => store.get('timed', { stale: true }))).to.equal(1);
        const ids = range(5000);
        expect(await requestsOf(() => store.putAll(ids.map((id) => [id, write(id)])))).to.be.below(1000);
        expect(await requestsOf(async () => expect(await store.getAll(ids)).to.have.length(5000))).to.be.below(300);
        expect([await store.removeAll([...ids, 'absent']), await store.size()]).to.eql([5000, 1]);
      });

      it('never shows a raced commit once a change has returned', async () => {
        const [loader, changer] = twins();
        const changes = [
          (id) => changer.remove(id),
          (id) => changer.put(id, write('new')),
          (id) => changer.putAll(range(20).map((other) => [other ? `${id} ${other}` : id, write('new')])),
          (id) => changer.removeAll(range(20).map((other) => (other ? `${id} ${other}` : id))),
          (id) => changer.removeTagged([id]),
          () => changer.clear(),
        ];
        for (const round of range(36)) {
          const id = `k${round}`;
          const claim = await loader.claim(id, { lease: 60_000, tags: [id] });
          const commit = claim.commit(tagged('stale', id));
          // Each round meets the commit at another of its steps.
          for (let step = 0; step < round / 6; step++) await changer.has(id);
          await changes[round % 6](id);
          expect(await valueOf(changer, id)).not.to.equal('stale');
          await commit;
          expect(await valueOf(changer, id)).not.to.equal('stale');
        }
      });

      it('lets one of many take an expired entry, even with its own value', async () => {
        const stores = twins();
        await stores[0].put('lock', write('taken', { onCreate: 20 }));
        await eventually(async () => expect(await stores[0].has('lock')).to.equal(false));
        const attempts = range(10).map((index) =>
          stores[index % 2].putIf('lock', undefined, write('taken', { onCreate: 50_000 })),
        );
        expect((await Promise.all(attempts)).filter(Boolean)).to.have.length(1);
      });

      it('keeps listening to a cache that another process destroys and creates again', async () => {
        const spec = specOf();
        const [engine, peer] = enginesOf(structure);
        const store = engine.open(spec);
        const states: string[] = [];
        const heard = await eventsOf(store);
        await store.watch({
          onKey() {},
          onAll() {},
          onGap: () => states.push('gap'),
          onResume: () => states.push('resume'),
        });
        await peer.destroy(spec.name);
        await eventually(() => expect(states).to.eql(['gap', 'resume']));
        if (structure === 'cache') expect((await failureOf(store.get('k'))).code).to.equal('JCACHE_CACHE_DESTROYED');
        await peer.open(spec).put('k', write(1));
        await heard.inOrder('CREATED k >1');
      });

      it("agrees with the cache's creator on what an integer key is", async () => {
        const spec = specOf({ keyType: 'int' });
        const [engine, peer] = enginesOf(structure);
        await engine.open(spec).put(1, write('one'));
        const store = peer.open({ ...spec, options: {} });
        expect(await valueOf(store, 1)).to.equal('one');
        expect((await failureOf(store.get(2 ** 31))).code).to.equal('JCACHE_BAD_KEY');
      });

      it('lets no renewal take a long idle time past the limit', async () => {
        const [store, twin] = twins();
        await store.put('k', write('v', { onCreate: 30_000, onUpdate: 30_000, limit: 60_000 }));
        const latest = Date.now() + 60_000;
        expect((await twin.get('k', { remaining: true })).remaining).to.be.at.most(30_000);
        expect((await twin.get('k', { renew: 500_000, remaining: true })).remaining).to.be.within(30_001, 60_000);
        if (structure === 'cache') return;
        const { expires } = await store.structure.object.view(store.keys.encode('k'));
        expect(expires).to.be.within(latest - 30_000, latest + 15_000);
      });

      it('refuses a value over the limit', async () => {
        const [store] = twins(specOf({ maxValueBytes: 10 }));
        await store.put('k', write('0123456789'));
        expect((await failureOf(store.put('k', write('0123456789a')))).code).to.equal('JCACHE_VALUE_TOO_LARGE');
        expect(await valueOf(store, 'k')).to.equal('0123456789');
      });
    });
  }

  it('voids near copies when an ICache entry that was evicted in silence is removed', async () => {
    const [store, twin] = enginesOf('cache').map((engine) => engine.open(specOf({}, undefined, 'silently-evicted')));
    const heard: unknown[] = [];
    await store.watch({ onKey: (id) => heard.push(id), onAll() {}, onGap() {}, onResume() {} });
    await twin.remove('absent');
    await eventually(() => expect(heard).to.eql(['absent']));
  });

  it("vouches for no lifetime of an ICache's Compact record, which carries no stamp", async () => {
    const store = enginesOf('cache')[0].open(specOf());
    const record = hazelcast.GenericRecords.compact('Unstamped', { id: hazelcast.Fields.INT32 }, { id: 1 });
    await store.put('k', write(record, { onCreate: 50_000, onUpdate: 50_000 }));
    expect(await store.get('k', { remaining: true })).to.deep.include({ value: { id: 1 }, remaining: 0 });
  });

  it('drops the tag records of entries that are gone, and no others', async () => {
    const spec = specOf();
    const store = enginesOf('cache')[0].open(spec);
    const { tags } = store.books;
    await store.putAll(['kept', 'removed', 'replaced'].map((id) => [id, tagged(1, 'tag')]));
    await store.remove('removed');
    await store.put('replaced', write(2));
    const records = async () =>
      (await bookOf(backends[0].connection, 'tags').entries())
        .map(([key]) => key)
        .filter((key) => readBookKey(key).address.name === spec.name);
    for (const record of await records()) {
      tags.sweptPartition = backends[0].connection.partitionOf(record);
      await tags.sweep();
    }
    expect([(await records()).length, await store.removeTagged(['tag'])]).to.eql([1, 1]);
  });

  it('keeps the structures, and the prefixes of ICaches, apart', async () => {
    const spec = specOf();
    const engines = [enginesOf('map')[0], enginesOf('cache')[0], enginesOf('cache', '/hz/other/')[0]];
    const stores = engines.map((engine) => engine.open(spec));
    for (const [index, store] of stores.entries()) {
      expect(await engines[index].find(spec.name)).to.equal(undefined);
      await store.put('k', tagged(index, spec.name));
    }
    await engines[1].removeTagged([spec.name]);
    expect(await Promise.all(stores.map((store) => valueOf(store, 'k')))).to.eql([undefined, undefined, 2]);

    const stated = specOf({ structure: 'cache', maxEntries: 500 });
    await engines[0].create(stated);
    expect(await engines[0].find(stated.name)).to.include({ structure: 'cache', maxEntries: 500 });
  });

  it('warns of the bounds that a structure cannot honour', () => {
    const warningsOf = (options: object) => {
      const spec = specOf(options);
      enginesOf('cache')[0].open(spec);
      return spec.logger.lines.warn.join();
    };
    expect(warningsOf({ maxEntries: 5, evictionPolicy: 'LFU' })).to.equal('');
    expect(warningsOf({ maxBytes: 5, evictionPolicy: 'FIFO' })).to.contain('maxBytes or evictionPolicy FIFO');
    expect(warningsOf({ maxEntries: 5, structure: 'map' })).to.contain('cannot set maxEntries');
  });
});
