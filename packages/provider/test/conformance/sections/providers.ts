import { CacheException, OptionalFeature } from '@jcache/cache-api';
import { Caching, Hazelcast, HazelcastCachingProvider } from '@jcache/provider';
import { expect } from 'chai';
import { fails, NULLISH, section, type Fixture } from '../fixture.js';
import { uniqueName } from '../rules.js';

/** The engine's provider, with none of its managers open before or after the test. */
async function providerOf(fixture: Fixture) {
  await fixture.shared.close();
  const subject = fixture.engine.provider!();
  fixture.defer(() => subject.provider.close());
  const open = (uri?: any, more = {}) => subject.provider.getCacheManager(uri, { ...subject.properties, ...more });
  return { ...subject, open };
}

/** Makes the member provider the default one, which needs no server. */
async function defaultToMember(fixture: Fixture) {
  await fixture.shared.close();
  const running = Hazelcast.getAllHazelcastInstances();
  process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'member';
  const provider = Caching.getCachingProvider();
  fixture.defer(async () => {
    delete process.env.HAZELCAST_JCACHE_PROVIDER_TYPE;
    await provider.close();
    for (const instance of Hazelcast.getAllHazelcastInstances()) {
      if (![...running].includes(instance)) await instance.shutdown();
    }
  });
  return provider;
}

const strangerProvider = (): any => ({
  getCacheManager() {},
  getDefaultURI() {},
  getDefaultProperties() {},
  isSupported() {},
  close() {},
});

export const providers = section('Caching and its providers', (rule) => {
  rule('PRV-1', 'there is a default provider only while no other is registered', async (fixture) => {
    const provider = Caching.getCachingProvider();
    expect(provider.getCacheManager).to.be.a('function');
    const unregister = Caching.registerCachingProvider('stranger', strangerProvider());
    fixture.defer(unregister);
    await fails(() => Caching.getCachingProvider(), CacheException);
    unregister();
    expect(Caching.getCachingProvider()).to.equal(provider);
  });

  rule('PRV-2', 'providers are listed, and found by name', async (fixture) => {
    const { MEMBER_CACHING_PROVIDER: member, CLIENT_CACHING_PROVIDER: client } = HazelcastCachingProvider;
    expect(Caching.getCachingProvider(member)).to.equal(Caching.getCachingProvider(member));
    expect(Caching.getCachingProvider(member)).not.to.equal(Caching.getCachingProvider(client));
    expect([...Caching.getCachingProviders()]).to.include(Caching.getCachingProvider());
    await fails(() => Caching.getCachingProvider('stranger'), CacheException);

    const stranger = strangerProvider();
    fixture.defer(Caching.registerCachingProvider('stranger', stranger));
    expect(Caching.getCachingProvider('stranger')).to.equal(stranger);
    expect([...Caching.getCachingProviders()]).to.include(stranger);
  });

  rule('PRV-3', 'Caching.getCache asks the default manager of the default provider', async (fixture) => {
    const manager = await (await defaultToMember(fixture)).getCacheManager();
    const cache = await manager.createCache(uniqueName(), { keyType: String, valueType: Number });
    expect(await Caching.getCache(cache.getName(), String, Number)).to.equal(cache);
    expect(await Caching.getCache(uniqueName(), String, Number)).to.equal(undefined);
    await fails(Caching.getCache(cache.getName(), String, String), TypeError);
  });

  rule('PRV-4', 'a URI has one manager until that closes', async (fixture) => {
    const { open, uris } = await providerOf(fixture);
    const [first, racing] = await Promise.all([open(uris[0], { colour: 'red' }), open(uris[0], { colour: 'red' })]);
    expect(racing).to.equal(first);
    expect(await open(uris[0], { colour: 'blue' })).to.equal(first);
    expect(first.getProperties().colour).to.equal('red');
    expect(first.getURI()).to.equal(uris[0]);
    expect(await open(uris[1])).not.to.equal(first);

    await first.close();
    const fresh = await open(uris[0], { colour: 'blue' });
    expect(fresh).not.to.equal(first);
    expect([fresh.isClosed(), fresh.getProperties().colour]).to.eql([false, 'blue']);
  });

  rule('PRV-5', 'a nullish URI or nullish properties select the default', async (fixture) => {
    const { open, provider } = await providerOf(fixture);
    const manager = await open(provider.getDefaultURI());
    expect(manager.getCachingProvider()).to.equal(provider);
    expect(await provider.getCacheManager()).to.equal(manager);
    for (const nothing of NULLISH) expect(await provider.getCacheManager(nothing, nothing)).to.equal(manager);
  });

  rule('PRV-6', 'close(uri) closes one manager, close() all, and the provider stays usable', async (fixture) => {
    const { open, provider, uris } = await providerOf(fixture);
    const managers = [await open(uris[0]), await open(uris[1])];
    await provider.close(uris[0]);
    expect(managers.map((manager) => manager.isClosed())).to.eql([true, false]);
    managers[0] = await open(uris[0]);
    await provider.close();
    expect(managers.map((manager) => manager.isClosed())).to.eql([true, true]);

    const cache = await (await open(uris[0])).createCache(uniqueName(), {});
    await cache.put('k', 'v');
    expect(await cache.get('k')).to.equal('v');
    await cache.getCacheManager().destroyCache(cache.getName());
  });

  rule('PRV-7', 'isSupported reports on store by reference', async (fixture) => {
    const { provider, storesByReference } = await providerOf(fixture);
    expect(Object.keys(OptionalFeature)).to.eql(['STORE_BY_REFERENCE']);
    expect(provider.isSupported(OptionalFeature.STORE_BY_REFERENCE)).to.equal(storesByReference);
  });
});
