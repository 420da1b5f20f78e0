import { expect } from 'chai';
import { hazelcastDefinitions } from '../../src/config/hazelcast-definitions.js';
import { clustersByDefaultInJava, joinsCluster } from '../../src/config/join.js';
import {
  ClientConfig,
  Config,
  EvictionConfig,
  MapConfig,
  toClientConfig,
  toConfig,
} from '../../src/config/model/index.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';

describe('the config model', () => {
  it("gives the same config from Java's setters and from a plain object", () => {
    const config = new Config().setClusterName('shop');
    config.getNetworkConfig().setPort(5801).getJoin().getTcpIpConfig().setEnabled(true).addMember('a, b');
    const map = new MapConfig('products');
    config.addMapConfig(map);
    map.setTimeToLiveSeconds(60).setEvictionConfig(new EvictionConfig().setSize(5));

    expect(toConfig(config)).to.deep.equal(
      toConfig({
        clusterName: 'shop',
        network: { port: 5801, join: { tcpIp: { enabled: true, members: ['a', 'b'] } } },
        maps: { products: { timeToLiveSeconds: 60, eviction: { size: 5, evictionPolicy: 'LRU' } } },
      }),
    );
    expect(config.getNetworkConfig().getJoin().getTcpIpConfig().isEnabled()).to.equal(true);
    expect([joinsCluster(config), joinsCluster(new Config()), clustersByDefaultInJava(new Config())]).to.deep.equal([
      true,
      false,
      false,
    ]);
  });

  it("copies deeply, but keeps the application's objects", () => {
    const store = { load() {} };
    const original = new Config({ maps: [{ name: 'a', mapStore: { implementation: store } }] });
    const copy = toConfig(original);
    original.maps.a.mapStore.writeDelaySeconds = 9;
    expect(copy.maps.a.mapStore).to.include({ enabled: true, writeDelaySeconds: 0, implementation: store });
    const client = new ClientConfig({ network: { addresses: ['a'] }, serialization: { compactSerializers: [store] } });
    const clientCopy = toClientConfig(client);
    client.getNetworkConfig().addAddress('b');
    expect(clientCopy.network.addresses).to.deep.equal(['a']);
    expect(clientCopy.serialization.compactSerializers[0]).to.equal(store);
  });

  it('refuses wrong values and unknown names, saying where', () => {
    expect(() => toConfig({ maps: { a: { backupCount: 7 } } })).to.throw(
      "Config.maps['a'].backupCount must be a whole number from 0 to 6",
    );
    expect(() => toConfig({ clustername: 'x' } as any)).to.throw("Did you mean 'clusterName'?");
    expect(() => new MapConfig().setTimeToLiveSeconds('10' as any)).to.throw('timeToLiveSeconds must be');
    expect(() => toConfig(Object.assign(new Config(), { liteMember: 1 }))).to.throw('true or false');
    expect(() => toConfig({ caches: { a: { expiryPolicyFactory: { expiryPolicyType: 'CREATED' } } } })).to.throw(
      'a duration amount',
    );
    expect(() =>
      toConfig({
        maps: { a: { eviction: { size: 101, maxSizePolicy: 'USED_HEAP_PERCENTAGE', evictionPolicy: 'LRU' } } },
      }),
    ).to.throw('from 0 to 100');
  });

  it("finds a name's settings by Hazelcast's rules", () => {
    const times = { default: 1, 'a*': 2, 'ab*': 3, abc: 4, '*z': 5, 'x*y': 6 };
    const config = toConfig({
      maps: Object.entries(times).map(([name, timeToLiveSeconds]) => ({ name, timeToLiveSeconds })),
    });
    const found = ['other', 'a', 'abd', 'abc', 'abc@key', 'ABC', 'x-y', 'constructor', '__proto__'].map(
      (name) => config.findMapConfig(name).timeToLiveSeconds,
    );
    expect(found).to.deep.equal([1, 2, 3, 4, 4, 1, 6, 1, 1]);
    expect(() => config.findMapConfig('az')).to.throw("'a*' and '*z' equally well");

    config.getMapConfig('abd').setBackupCount(3);
    expect(config.maps.abd).to.include({ timeToLiveSeconds: 3, backupCount: 3 });
    expect(config.maps['ab*'].backupCount).to.equal(1);
  });

  describe('as cache definitions', () => {
    const lru = { size: 5, evictionPolicy: 'LRU' } as const;
    const config = toConfig({
      maps: { default: { timeToLiveSeconds: 9 }, both: {}, map: { maxIdleSeconds: 2, eviction: lru, nearCache: {} } },
      caches: { both: {}, cache: {}, '*': {} },
    });

    it("makes a name what the config declares, and otherwise the manager's own kind", () => {
      const kinds = (structure) => {
        const definitions = hazelcastDefinitions(config, { structure, inProcess: true });
        return ['both', 'map', 'cache', 'other'].map((name) => definitions.optionsFor(name)!.structure);
      };
      expect(kinds('map')).to.deep.equal(['map', 'map', 'cache', 'map']);
      expect(kinds('cache')).to.deep.equal(['cache', 'map', 'cache', 'cache']);
      expect(hazelcastDefinitions(config, { structure: 'map', inProcess: true }).names).to.have.members([
        'both',
        'map',
        'cache',
      ]);
    });

    it('states the bounds in process, and leaves them to a real member', () => {
      const local = hazelcastDefinitions(config, { structure: 'map', inProcess: true });
      expect(local.optionsFor('map')).to.include({ maxEntries: 5, evictionPolicy: 'LRU', timeToIdle: 2000 });
      expect(local.optionsFor('other')).to.include({ maxEntries: Infinity, timeToLive: 9000 });
      const remote = hazelcastDefinitions(config, { structure: 'map', inProcess: false }).optionsFor('map');
      expect(remote).to.include({ timeToIdle: 2000 }).and.have.property('nearCache');
      expect(remote).not.to.have.property('maxEntries');
      expect(hazelcastDefinitions(toConfig(), { structure: 'map', inProcess: true }).optionsFor('x')).to.deep.equal({
        structure: 'map',
      });
    });

    it("gives a client's near caches to the names that they match", () => {
      const client = toClientConfig({ nearCaches: { 'hot*': { timeToLiveSeconds: 3, inMemoryFormat: 'OBJECT' } } });
      const definitions = hazelcastDefinitions(client, { structure: 'cache', inProcess: false });
      expect(definitions.optionsFor('hot1')!.nearCache).to.deep.equal({
        timeToLive: 3000,
        maxEntries: 10_000,
        evictionPolicy: 'LRU',
        storeByValue: false,
      });
      expect(definitions.optionsFor('cold')).to.deep.equal({ structure: 'cache' });
    });

    it('warns once for a config', () => {
      const logger = recordingLogger();
      const unregistered = toConfig({ caches: { a: { cacheLoader: 'com.example.Missing' } } });
      for (const structure of ['map', 'cache'] as const)
        hazelcastDefinitions(unregistered, { structure, inProcess: true, logger });
      expect(logger.lines.warn).to.have.length(1);
      expect(logger.lines.warn[0]).to.contain("registerClass('com.example.Missing'");
    });
  });
});
