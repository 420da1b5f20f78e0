import {
  CreatedExpiryPolicy,
  Duration,
  EternalExpiryPolicy,
  FactoryBuilder,
  MutableCacheEntryListenerConfiguration,
  MutableConfiguration,
} from '@jcache/cache-api';
import { expect } from 'chai';
import { countsOf, NULLISH, section } from '../fixture.js';
import { SpyListener, SpyLoader, SpyPolicy, SpyWriter } from '../spies.js';

export const configuration = section('configuration', (rule) => {
  rule('CFG-1', 'the defaults', async (fixture) => {
    const caches = [await fixture.cache(new MutableConfiguration()), await fixture.cache({})];
    for (const settings of [new MutableConfiguration(), ...caches.map((cache) => cache.getConfiguration())]) {
      expect([settings.getKeyType(), settings.getValueType()]).to.eql([Object, Object]);
      expect(settings.isStoreByValue()).to.equal(true);
      expect(settings.getExpiryPolicyFactory().create()).to.be.instanceOf(EternalExpiryPolicy);
      expect([settings.getCacheLoaderFactory(), settings.getCacheWriterFactory()]).to.eql([undefined, undefined]);
      expect(settings.getCacheEntryListenerConfigurations()).to.eql([]);
      expect([settings.isReadThrough(), settings.isWriteThrough()]).to.eql([false, false]);
      expect([settings.isStatisticsEnabled(), settings.isManagementEnabled()]).to.eql([false, false]);
    }
  });

  rule('CFG-2', 'createCache copies the configuration', async (fixture) => {
    const listener = new SpyListener();
    const [mutable, plain] = [new MutableConfiguration(), { statistics: false, listeners: [] as any[] }];
    const caches = [await fixture.cache(mutable), await fixture.cache(plain)];
    mutable.setStatisticsEnabled(true).addCacheEntryListenerConfiguration(listener.synchronous);
    plain.statistics = true;
    plain.listeners.push(listener.synchronous);

    for (const cache of caches) {
      await cache.put('k', 'v');
      expect(cache.getConfiguration().isStatisticsEnabled()).to.equal(false);
      expect([countsOf(cache), listener.calls]).to.eql([{}, []]);
    }
  });

  rule('CFG-3', 'getConfiguration is immutable, and a fresh one shows the listeners', async (fixture) => {
    const cache = await fixture.cache();
    const listenersNow = () => cache.getConfiguration().getCacheEntryListenerConfigurations();
    const before = cache.getConfiguration();
    expect(before).not.to.be.instanceOf(MutableConfiguration);
    before.toOptions().statistics = true;
    expect(cache.getConfiguration().isStatisticsEnabled()).to.equal(false);

    const registration = new SpyListener().synchronous;
    await cache.registerCacheEntryListener(registration);
    expect(before.getCacheEntryListenerConfigurations()).to.eql([]);
    listenersNow()[0].setSynchronous(false);
    expect(listenersNow().map((listener) => listener.isSynchronous())).to.eql([true]);
    await cache.deregisterCacheEntryListener(registration);
    expect(listenersNow()).to.eql([]);
  });

  rule('CFG-4', 'configurations compare by content', async (fixture) => {
    const build = () =>
      new MutableConfiguration()
        .setTypes(String, Number)
        .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(new Duration('MINUTES', 60)));
    const hourly = CreatedExpiryPolicy.factoryOf(Duration.ONE_HOUR);
    expect(build().equals(build().setExpiryPolicyFactory(hourly))).to.equal(true);
    expect(build().equals(build().setStatisticsEnabled(true))).to.equal(false);
    expect(build().equals(build().setTypes(String, String))).to.equal(false);
    const [first, second, other] = [await fixture.cache(build()), await fixture.cache(build()), await fixture.cache()];
    expect(first.getConfiguration().equals(second.getConfiguration())).to.equal(true);
    expect(first.getConfiguration().equals(other.getConfiguration())).to.equal(false);
  });

  rule('CFG-5', 'the parts come from factories', async (fixture) => {
    const [loader, writer, policy] = [new SpyLoader({ l: 'loaded' }), new SpyWriter(), new SpyPolicy()];
    const listener = new SpyListener();
    const onlyK = { create: () => ({ evaluate: (event) => event.key === 'k' }) };
    const cache = await fixture.cache(
      new MutableConfiguration<any, any>()
        .setCacheLoaderFactory(FactoryBuilder.factoryOf(loader))
        .setReadThrough(true)
        .setCacheWriterFactory(() => writer)
        .setWriteThrough(true)
        .setExpiryPolicyFactory({ create: () => policy })
        .addCacheEntryListenerConfiguration(
          new MutableCacheEntryListenerConfiguration(() => listener, onlyK, false, true),
        ),
    );
    expect(await cache.get('l')).to.equal('loaded');
    await cache.put('k', 'v');
    expect(writer.calls).to.eql(['write k=v']);
    expect(policy.calls).to.include('creation');
    await listener.heard('created k=v');
  });

  rule('CFG-5', 'a nullish policy factory means eternal', async (fixture) => {
    for (const nothing of NULLISH) {
      const settings = new MutableConfiguration({ timeToLive: 0 }).setExpiryPolicyFactory(nothing);
      const cache = await fixture.filled({ k: 'v' }, settings);
      expect(cache.getConfiguration().getExpiryPolicyFactory().create()).to.be.instanceOf(EternalExpiryPolicy);
      expect(await cache.get('k')).to.equal('v');
    }
  });
});
