import { expect } from 'chai';
import { Caching, HazelcastCachingProvider } from 'jcache';
import { chooseEngine } from '../../src/config/engine-choice.js';
import { hazelcast, useWorkspace } from './workspace.js';

describe('settings that lose', () => {
  const workspace = useWorkspace();
  function warningsOf(cache, options = {}) {
    workspace.logger.lines.warn.length = 0;
    chooseEngine({ properties: { spring: { cache } }, logger: workspace.logger, ...options });
    return workspace.warnings();
  }
  const lost = (cache, options?) =>
    warningsOf(cache, options).map((line) => /'spring\.cache\.([\w.-]+)/.exec(line)![1]);

  it('warn once of a JCACHE_URL that the type overrules, without quoting it', () => {
    process.env.JCACHE_URL = 'redis://:hunter2@127.0.0.1:1';
    for (const type of ['caffeine', 'none', 'hazelcast']) {
      expect(warningsOf({ type })).to.deep.equal([
        `the given properties: 'spring.cache.type' is ${type}, so JCACHE_URL has no effect. Remove one of them.`,
      ]);
    }
    expect(warningsOf({ type: 'redis' })).to.deep.equal([]);
  });

  it('warn of each property that the type does not use', () => {
    workspace.write('a.xml', '<ehcache/>');
    const all = {
      'cache-names': ['a'],
      'caffeine.spec': 'maximumSize=1',
      'guava.spec': 'maximumSize=1',
      'redis.time-to-live': '1s',
      ...Object.fromEntries(
        ['jcache', 'ehcache', 'hazelcast', 'infinispan'].map((type) => [`${type}.config`, 'a.xml']),
      ),
    };
    for (const type of 'simple caffeine guava redis jcache ehcache hazelcast infinispan generic none'.split(' ')) {
      const isUsed = (name) => (name === 'cache-names' ? !/generic|none/.test(type) : name.startsWith(type));
      expect(lost({ type, ...all }), type).to.have.members(Object.keys(all).filter((name) => !isUsed(name)));
    }
  });

  it('name the place and the reason, and need no value for a placeholder', () => {
    workspace.write(
      'application.properties',
      'spring.cache.caffeine.spec=${absent}\nspring.cache.guava.spec=${absent:}',
    );
    process.env.SPRING_CACHE_REDIS_TIMETOLIVE = '1s';
    expect(warningsOf({ type: 'simple' })).to.deep.equal([
      "application.properties:1: 'spring.cache.caffeine.spec' has no effect on caching, as spring.cache.type is simple.",
      "the environment: 'SPRING_CACHE_REDIS_TIMETOLIVE' has no effect on caching, as spring.cache.type is simple.",
    ]);
  });

  it('are those that detection, a provider, a bean or a URL passes over', () => {
    const cache = { 'caffeine.spec': 'maximumSize=1', 'redis.time-to-live': '1s' };
    expect(lost(cache)).to.deep.equal(['redis.time-to-live']);
    const provider = 'com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider';
    expect(lost({ ...cache, 'jcache.provider': provider })).to.deep.equal(['redis.time-to-live']);
    const hints = { hasHazelcastInstance: true };
    expect(lost({ 'hazelcast.config': 'a.xml' }, { hints })).to.deep.equal(['hazelcast.config']);
    expect(lost(cache, { url: 'redis://127.0.0.1:1' })).to.have.members(Object.keys(cache));
    process.env.JCACHE_URL = 'redis://127.0.0.1:1';
    expect(lost(cache)).to.deep.equal(['caffeine.spec']);
    process.env.JCACHE_URL = workspace.write('a.xml', hazelcast(''));
    expect(lost(cache)).to.have.members(Object.keys(cache));
  });

  it('are not those of the Spring file that a URL names', () => {
    process.env.JCACHE_URL = workspace.write('application.properties', 'spring.cache.caffeine.spec=maximumSize=1');
    expect(lost({})).to.deep.equal([]);
    process.env.JCACHE_URL = workspace.write('other.properties', 'spring.cache.type=redis');
    expect(lost({ 'redis.time-to-live': '1s' })).to.deep.equal(['caffeine.spec']);
  });

  it("warn that a URI which looks like a file's path is only a name", async () => {
    const provider = Caching.getCachingProvider(HazelcastCachingProvider.MEMBER_CACHING_PROVIDER);
    workspace.write('a.xml', '<ehcache><cache name="e" maxEntriesLocalHeap="1"/></ehcache>');
    process.env.SHOP_CONFIG = 'a.xml';
    const uris = { 'a.xml': 1, '../absent.YML': 1, 'shop.config': 1, 'file:a.xml': 0, 'shop/eu': 0 };
    for (const [uri, count] of Object.entries(uris)) {
      workspace.logger.lines.warn.length = 0;
      workspace.undo.push(() => provider.close(uri));
      await provider.getCacheManager(uri, { 'jcache.logger': workspace.logger });
      const manager = await provider.getCacheManager(uri);
      expect([...manager.getCacheNames()]).to.deep.equal(uri === 'file:a.xml' ? ['e'] : []);
      const warnings = workspace.warnings().filter((line) => /without file: or classpath:.*only a name/.test(line));
      expect(warnings, uri).to.have.length(count);
    }
  });
});
