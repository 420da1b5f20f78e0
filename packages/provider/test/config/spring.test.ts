import { expect } from 'chai';
import { chooseEngine, loadSpringEnvironment } from '../../src/config/engine-choice.js';
import { toConfig } from '../../src/config/model/index.js';
import { hazelcast, useWorkspace } from './workspace.js';

describe("Spring's properties", () => {
  const workspace = useWorkspace();

  it('reads the syntax of a properties file', () => {
    workspace.write(
      'application.properties',
      Buffer.from('# c\n! c\na : 1\nb 2\nc=x\\\n   y\nd\\ e=\\u0041\\tB\nf=café \ng=a=b#c', 'latin1'),
    );
    const environment = loadSpringEnvironment({ logger: workspace.logger });
    expect(['a', 'b', 'c', 'd e', 'f', 'g'].map((name) => environment.get(name))).to.deep.equal([
      '1',
      '2',
      'xy',
      'A\tB',
      'café',
      'a=b#c',
    ]);
  });

  it('relaxes names, and ranks code, environment, profile, config/ and file', () => {
    const read = (properties?) => loadSpringEnvironment({ profiles: ['dev'], properties }).get('shop.page-size');
    workspace.write('application.yml', 'version: @project.version@\nshop:\n  pageSize: yaml');
    expect(read()).to.equal('yaml');
    for (const file of ['application.properties', 'config/application.properties', 'application-dev.properties']) {
      workspace.write(file, `shop.page_size=${file}`);
      expect(read()).to.equal(file);
    }
    for (const variable of ['SHOP_PAGE_SIZE', 'SHOP_PAGESIZE']) {
      process.env[variable] = variable;
      expect(read()).to.equal(variable);
    }
    process.env.SPRING_APPLICATION_JSON = '{"shop":{"page-size":7}}';
    expect(read()).to.equal('7');
    expect(read({ shop: { pageSize: 8 } })).to.equal('8');
  });

  it('activates documents by profiles, groups and expressions', () => {
    const on = (expression) => `---\nspring.config.activate.on-profile: '${expression}'\n`;
    workspace.write(
      'application.yml',
      `spring.profiles: { active: prod, group: { prod: [eu] } }\na: base\n${on('prod & (eu | us)')}a: prod\n${on('!prod')}a: other\n---\nspring.profiles: old\na: old`,
    );
    expect(loadSpringEnvironment().activeProfiles).to.deep.equal(['prod', 'eu']);
    expect(
      [undefined, ['test'], ['old']].map((profiles) => loadSpringEnvironment({ profiles }).get('a')),
    ).to.deep.equal(['prod', 'other', 'old']);
    process.env.SPRING_PROFILES_ACTIVE = 'x, y';
    expect(loadSpringEnvironment().acceptsProfiles('x & y & !z')).to.equal(true);
    expect(() => loadSpringEnvironment().acceptsProfiles('x &')).to.throw('malformed');
  });

  it('resolves placeholders, and refuses those without a value or an end', () => {
    const environment = loadSpringEnvironment({
      properties: { a: '${b}', b: 'B', empty: '', loop: '${loop}', list: ['${b}', 'c,d'] },
    });
    expect(environment.resolve('${a} ${x:${y:http://h:1}} [${x:}] [${empty:d}] \\${a} ${open')).to.equal(
      'B http://h:1 [] [] ${a} ${open',
    );
    expect(environment.getList('list')).to.deep.equal(['B', 'c,d']);
    expect(() => environment.resolve('${absent}')).to.throw('${absent}, which has no value');
    expect(() => environment.get('loop')).to.throw('without end');
  });

  it('follows spring.config.import and spring.config.location', () => {
    workspace.write('application.properties', 'spring.config.import=more.yml,optional:file:absent.yml\na=own\nb=own');
    workspace.write('more.yml', 'a: imported');
    expect(['a', 'b'].map((name) => loadSpringEnvironment().get(name))).to.deep.equal(['imported', 'own']);
    workspace.write('elsewhere/application.yml', 'a: elsewhere');
    process.env.SPRING_CONFIG_LOCATION = 'file:elsewhere/';
    expect(['a', 'b'].map((name) => loadSpringEnvironment().get(name))).to.deep.equal(['elsewhere', undefined]);
    process.env.SPRING_CONFIG_LOCATION = 'absent.yml';
    expect(() => loadSpringEnvironment()).to.throw('absent.yml was not found');
  });
});

describe('the choice of an engine', () => {
  const workspace = useWorkspace();
  const choose = (properties = {}, options = {}): any =>
    chooseEngine({ properties, logger: workspace.logger, ...options });
  const EHCACHE = '<ehcache><cache name="e" maxEntriesLocalHeap="1"/></ehcache>';

  it('lets each step of the order override those after it', () => {
    const properties = {};
    const hints = {};
    const steps: [() => unknown, string, string][] = [
      [() => {}, 'in-process', 'nothing else is configured'],
      [() => (properties['spring.cache.caffeine.spec'] = 'maximumSize=5'), 'in-process', 'caffeine.spec is set'],
      [() => (properties['spring.data.redis.host'] = '127.0.0.1'), 'redis', 'redis.host is set'],
      [() => Object.assign(hints, { provider: 'mine' }), 'jcache', "'mine' is registered"],
      [() => workspace.write('infinispan.xml', '<infinispan/>'), 'in-process', 'infinispan.xml was found'],
      [() => workspace.write('hazelcast.xml', hazelcast('')), 'member', 'hazelcast.xml was found'],
      [
        () => workspace.write('hazelcast-client.yaml', 'hazelcast-client: {}'),
        'client',
        'hazelcast-client.yaml was found',
      ],
      [() => Object.assign(hints, { hazelcastConfig: toConfig() }), 'member', 'a Hazelcast bean'],
      [() => Object.assign(hints, { hasHazelcastInstance: true }), 'instance', 'a Hazelcast bean'],
      [() => workspace.write('ehcache.xml', EHCACHE), 'in-process', 'ehcache.xml was found'],
      [() => Object.assign(hints, { hasCacheBeans: true }), 'generic', 'Cache beans'],
      [() => (process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'member'), 'jcache', 'PROVIDER_TYPE is set'],
      [() => (process.env.JCACHE_URL = 'redis://:hunter2@127.0.0.1'), 'redis', 'JCACHE_URL is redis://:***@127.0.0.1'],
      [() => (process.env.SPRING_CACHE_TYPE = 'NONE'), 'none', 'spring.cache.type is none'],
    ];
    for (const [change, kind, reason] of steps) {
      change();
      const choice = choose(properties, { hints });
      expect([choice.kind, choice.reason.includes(reason) ? reason : choice.reason]).to.deep.equal([kind, reason]);
    }
    expect(choose(properties, { url: 'hazelcast.xml' }).kind).to.equal('member');
  });

  it('reads a hazelcast:// URL', () => {
    const { config } = choose({}, { url: 'hazelcast://app:p%40ss@127.0.0.1:5701,[::1]:5702/my%20shop' });
    expect([config.clusterName, config.network.addresses, config.security.password]).to.deep.equal([
      'my shop',
      ['127.0.0.1:5701', '[::1]:5702'],
      'p@ss',
    ]);
    expect(choose({}, { url: 'hazelcast://127.0.0.1' }).config.clusterName).to.equal('dev');
    for (const url of ['hazelcast://', 'hazelcast://a:70000/x', 'hazelcast://a/b/c', 'hazelcast://a/%']) {
      expect(() => choose({}, { url }), url).to.throw('must have the form');
    }
    expect(() => choose({}, { url: 'memcached://127.0.0.1' })).to.throw('must be a path, or start with redis://');
  });

  it('reads a spec string, whose cache-names close the set', () => {
    const spec = (text, more = {}) =>
      choose({ 'spring.cache.type': 'Caffeine', 'spring.cache.caffeine.spec': text, ...more }).definitions;
    expect(
      spec(' maximumSize = 5, expireAfterWrite=2m,expireAfterAccess=PT1S,recordStats').optionsFor('a'),
    ).to.deep.equal({ maxEntries: 5, timeToLive: 120_000, timeToIdle: 1000, statistics: true });
    expect(spec('', { 'spring.cache.cacheNames': 'a, b' })).to.deep.include({ names: ['a', 'b'], allowsOthers: false });
    expect(() => spec('maximumSiz=5')).to.throw("Did you mean 'maximumSize'?");
    expect(() => spec('expireAfterWrite=10')).to.throw('must be a time with the unit');
    spec('softValues', { 'spring.cache.redis.time-to-life': 1 });
    expect(workspace.warnings().join('\n'))
      .to.contain('softValues of')
      .and.contain("Did you mean 'redis.time-to-live'?");
    expect(() => choose({ 'spring.cache.type': 'couchbase' })).to.throw('must be one of generic, jcache');
  });

  it("reads Redis's settings under either prefix", () => {
    const cache = { type: 'redis', 'cache-names': ['a'], redis: { 'time-to-live': 1500, 'key-prefix': 'shop' } };
    const redis = { host: '::1', port: 6380, password: 'secret', database: 2, ssl: { enabled: true }, timeout: '2s' };
    const choice = choose({ spring: { cache, data: { redis } } });
    expect(choice).to.deep.include({
      url: 'redis://[::1]:6380',
      settings: { password: 'secret', database: 2, tls: true },
      namespace: 'shop',
      requestTimeout: 2000,
    });
    for (const name of ['a', 'other']) expect(choice.definitions.optionsFor(name)).to.deep.equal({ timeToLive: 1500 });
    const sentinel = { master: 'main', nodes: '127.0.0.1:1,127.0.0.1:2' };
    expect(choose({ spring: { redis: { sentinel } } }).settings.sentinel).to.deep.equal({
      master: 'main',
      nodes: ['127.0.0.1:1', '127.0.0.1:2'],
    });
    process.env.JCACHE_URL = 'redis://127.0.0.1:7000';
    expect(choose({ spring: { cache } })).to.include({ url: 'redis://127.0.0.1:7000', namespace: 'shop' });
  });

  it('follows the config that a property names, and fails if it is missing', () => {
    workspace.write('app/caches.xml', EHCACHE);
    const url = workspace.write(
      'app/application.yml',
      'spring.cache:\n  cache-names: [x]\n  jcache.config: classpath:caches.xml',
    );
    expect(choose({}, { url }).definitions.names).to.deep.equal(['e', 'x']);
    expect(() => choose({ 'spring.cache.ehcache.config': 'absent.xml' })).to.throw(
      /'spring.cache.ehcache.config' cannot be followed.*Looked for/,
    );
    process.env.HAZELCAST_CONFIG = 'absent.xml';
    expect(() => choose()).to.throw('absent.xml was not found');
  });

  it("runs Java's local JCache providers in process, and Hazelcast's on its one config", () => {
    workspace.write('ehcache.xml', EHCACHE);
    workspace.write('hazelcast.xml', hazelcast(''));
    const jcache = (provider?) => choose({ 'spring.cache.type': 'jcache', 'spring.cache.jcache.provider': provider });
    expect(jcache('org.ehcache.jsr107.EhcacheCachingProvider').definitions.names).to.deep.equal(['e']);
    expect(jcache()).to.include({ kind: 'member', structure: 'cache' });
    expect(jcache('redis')).to.include({ kind: 'jcache', provider: 'redis' });
  });
});
