import {
  AccessedExpiryPolicy,
  CompleteConfiguration,
  CreatedExpiryPolicy,
  FactoryBuilder,
  IllegalArgumentError,
  MutableConfiguration,
} from '@jcache/cache-api';
import { expect } from 'chai';

const listener = { onCreated() {} };
const load = () => 1;
const same = (a: any, b: any) => new CompleteConfiguration(a).equals(new CompleteConfiguration(b));

describe('configurations', () => {
  it('are equal where their settings mean the same', () => {
    const other = { onRemoved() {} };
    const pairs = [
      [{}, { storeByValue: true, statistics: false, keyType: Object, listeners: [], maxEntries: undefined }],
      [{ keyType: 'string' }, { keyType: String }],
      [{ timeToLive: '1m' }, { timeToLive: 60_000 }],
      [{ loader: load }, { loader: load, readThrough: true }],
      [{ listeners: [listener, other] }, { listeners: [other, { listener, synchronous: false }] }],
      [{ nearCache: { maxEntries: 1, maxBytes: 2 } }, { nearCache: { maxBytes: 2, maxEntries: 1 } }],
    ];
    for (const [a, b] of pairs) expect([same(a, b), same(b, a)], JSON.stringify(a)).to.eql([true, true]);
  });

  it('differ in any one setting', () => {
    const distinct = [
      ...[
        {},
        { keyType: String },
        { valueType: String },
        { storeByValue: false },
        { statistics: true },
        { management: true },
      ],
      ...[{ timeToLive: 1 }, { timeToLive: 2 }, { timeToIdle: 1 }, { timeToIdle: 1, timeToLive: 2 }],
      ...[{ expiryPolicy: new CreatedExpiryPolicy(1) }, { expiryPolicy: new AccessedExpiryPolicy(1) }],
      ...[{ maxEntries: 1 }, { maxBytes: 1 }, { evictionPolicy: 'LRU' }, { structure: 'map' }, { loadWaitLimit: 1 }],
      ...[{ loader: load }, { loader: () => 2 }, { loader: load, readThrough: false }, { nearCache: true }],
      ...[{ listeners: [listener] }, { listeners: [{ listener, synchronous: true }] }, { maxValueBytes: 1 }],
    ];
    for (const a of distinct) expect(distinct.filter((b) => same(a, b))).to.eql([a]);
  });

  it("switch read-through on with a plain loader, but not with Java's setter", () => {
    expect(new CompleteConfiguration({ loader: load }).isReadThrough()).to.equal(true);
    expect(new MutableConfiguration().setCacheLoaderFactory(() => ({ load })).isReadThrough()).to.equal(false);
  });

  it('take a repository that has create() for a loader, not for a factory', () => {
    const repository = { load, create: () => expect.fail('a row was created') };
    expect(new CompleteConfiguration({ loader: repository }).getCacheLoaderFactory()!.create()).to.equal(repository);
  });

  it('check what their setters get, and stay as they were', () => {
    const configuration = new MutableConfiguration().addCacheEntryListenerConfiguration(listener);
    expect(() => configuration.setTypes(String, null as any)).to.throw(TypeError, 'value type');
    expect(() => configuration.setStoreByValue('no' as any)).to.throw(IllegalArgumentError, 'storeByValue');
    expect(() => configuration.setCacheWriterFactory({} as any)).to.throw(IllegalArgumentError, 'writer factory');
    expect(() => configuration.addCacheEntryListenerConfiguration({ listener })).to.throw(
      IllegalArgumentError,
      'already',
    );
    expect(same(configuration, { listeners: [listener] })).to.equal(true);
    expect(same(configuration.removeCacheEntryListenerConfiguration(listener), {})).to.equal(true);
  });

  it('get a new instance from the factory of a class, and the same from that of an object', () => {
    class Loader {}
    const ofClass = FactoryBuilder.factoryOf(Loader);
    expect(ofClass.create()).to.be.instanceOf(Loader).and.not.equal(ofClass.create());
    expect(FactoryBuilder.factoryOf(listener).create()).to.equal(listener);
  });
});
