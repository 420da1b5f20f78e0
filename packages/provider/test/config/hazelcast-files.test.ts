import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { XmlClientConfigBuilder, XmlConfigBuilder, YamlConfigBuilder } from '../../src/config/builders.js';
import { clustersByDefaultInJava, enabledJoins } from '../../src/config/join.js';
import { toClientConfig, toConfig } from '../../src/config/model/index.js';
import { hazelcast, sample, useWorkspace } from './workspace.js';

const EXPECTED = toConfig({
  clusterName: 'café',
  liteMember: true,
  properties: { 'hazelcast.logging.type': 'none' },
  memberAttributes: { zone: 'north' },
  network: {
    port: 5801,
    portAutoIncrement: false,
    portCount: 20,
    publicAddress: '127.0.0.1:5801',
    outboundPorts: ['33000-33100', '34000'],
    interfaces: { enabled: true, interfaces: ['127.0.0.*'] },
    memcacheProtocol: { enabled: true },
    join: {
      autoDetection: { enabled: false },
      tcpIp: { connectionTimeoutSeconds: 3, members: ['127.0.0.1:5801', '127.0.0.1:5802'] },
      kubernetes: { properties: { namespace: 'shop' } },
    },
  },
  maps: {
    products: {
      timeToLiveSeconds: 60,
      maxIdleSeconds: 20,
      backupCount: 2,
      inMemoryFormat: 'OBJECT',
      eviction: { size: 100, evictionPolicy: 'LFU' },
      nearCache: { timeToLiveSeconds: 5 },
      mapStore: {
        className: 'com.example.ProductStore',
        initialLoadMode: 'EAGER',
        writeDelaySeconds: 2,
        properties: { table: 'products' },
      },
      indexes: [{ type: 'HASH', attributes: ['name'] }],
      entryListeners: [{ className: 'com.example.Audit', includeValue: false }],
      eventJournal: { enabled: true, capacity: 500 },
    },
  },
  caches: {
    'sum*': {
      keyType: 'java.lang.Integer',
      expiryPolicyFactory: { expiryPolicyType: 'CREATED', durationAmount: 1, timeUnit: 'MINUTES' },
    },
  },
  queues: { jobs: { maxSize: 10 } },
  topics: { news: { globalOrderingEnabled: true } },
  multiMaps: { tags: { valueCollectionType: 'LIST' } },
  flakeIdGenerators: { ids: { prefetchCount: 5 } },
});

const utf16 = (text) => Buffer.from(text, 'utf16le');
const SAVED_AS = {
  'it is': (text) => text,
  'a BOM': (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'UTF-16LE': (text) => utf16(`\uFEFF${text}`),
  'UTF-16BE without a BOM': (text) => utf16(text).swap16(),
  'blank lines first': (text) => `\n\n${text}`,
  'lower-case enums': (text) =>
    text.replace(/LFU|PER_NODE|OBJECT|EAGER|MINUTES|CREATED/g, (word) => word.toLowerCase()),
};
const XML_SAVED_AS = {
  'Latin-1': (text) => Buffer.from(text.replace('UTF-8', 'ISO-8859-1'), 'latin1'),
  'a wrong declaration of UTF-16': (text) => text.replace('UTF-8', 'utf-16'),
  'a DOCTYPE': (text) =>
    text
      .replace('?>', '?><!DOCTYPE hazelcast SYSTEM "absent.dtd" [<!-- it\'s > --><!ENTITY e "&#233;">]>')
      .replace('é', '&e;'),
  'no namespace': (text) => text.replace(/ xmlns="[^"]*"/, ''),
  prefixes: (text) => text.replace(/<(\/?)(?=[a-z])/g, '<$1hz:').replace('xmlns', 'xmlns:hz'),
  'spaces round values': (text) =>
    text.replace(/>(\w[^<]*)</g, '>\n  $1\n<').replace(/(size|enabled|policy)="(\w+)"/g, "$1 = ' $2 '"),
  'CDATA and comments in values': (text) => text.replace('>60<', '><![CDATA[6]]><!-- sixty -->0<'),
};

describe('Hazelcast files', () => {
  const workspace = useWorkspace();

  for (const [file, ways] of [
    ['hazelcast.xml', { ...SAVED_AS, ...XML_SAVED_AS }],
    ['hazelcast.yaml', SAVED_AS],
  ] as const) {
    for (const [way, save] of Object.entries(ways)) {
      it(`reads ${file} saved as ${way}`, () => {
        expect(workspace.load(save(readFileSync(sample(file), 'utf8'))).config).to.deep.equal(EXPECTED);
        expect(workspace.warnings()).to.deep.equal([]);
      });
    }
  }

  it("reads version 3's spellings in XML and YAML", () => {
    const expected = toConfig({
      clusterName: 'old',
      maps: {
        a: {
          eviction: { size: 30, maxSizePolicy: 'USED_HEAP_SIZE', evictionPolicy: 'LRU' },
          nearCache: { eviction: { size: 7, evictionPolicy: 'LFU' } },
          indexes: [{ type: 'SORTED', attributes: ['age'] }],
          eventJournal: { enabled: true, capacity: 9 },
        },
      },
    });
    const xml = hazelcast(`<group><name>old</name></group>
      <map name="a"><max-size policy="used_heap_size">30</max-size><eviction-policy>LRU</eviction-policy>
        <near-cache><max-size>7</max-size><eviction-policy>LFU</eviction-policy></near-cache>
        <indexes><index ordered="true">age</index></indexes></map>
      <event-journal enabled="true"><mapName>a</mapName><capacity>9</capacity></event-journal>`);
    const yaml = `hazelcast:
      group: { name: old }
      map:
        a:
          max-size: { policy: USED_HEAP_SIZE, max-size: 30 }
          eviction-policy: LRU
          near-cache: { max-size: 7, eviction-policy: LFU }
          indexes: { age: { ordered: true } }
      event-journal: { map: { a: { enabled: true, capacity: 9 } } }`;
    for (const text of [xml, yaml]) expect(workspace.load(text).config).to.deep.equal(expected);
    expect(workspace.warnings()).to.deep.equal([]);
  });

  it('tells an explicit join from one that Java has by default', () => {
    const joins = (join, rest = '') => {
      const { config } = workspace.load(hazelcast(`${rest}<network><join>${join}</join></network>`));
      return [...enabledJoins(config), clustersByDefaultInJava(config)];
    };
    expect(joins('<multicast enabled="false"/>')).to.deep.equal([true]);
    expect(joins('<multicast enabled="false"/>', '<group><name>v3</name></group>')).to.deep.equal([false]);
    expect(joins('<auto-detection enabled="false"/>')).to.deep.equal([false]);
    expect(joins('<auto-detection enabled="true"/><tcp-ip enabled="true"/>')).to.deep.equal(['tcpIp', false]);
    expect(() => joins('<multicast enabled="true"/><tcp-ip enabled="true"/>')).to.throw('only one way to join');
  });

  it("reads a client's file, with its credentials and TLS files", () => {
    const expected = toClientConfig({
      clusterName: 'shop',
      labels: ['web'],
      network: {
        addresses: ['127.0.0.1:5702'],
        smartRouting: false,
        connectionTimeout: 900,
        ssl: { enabled: true, options: { ca: Buffer.from('PEM') } },
      },
      security: { username: 'app', password: '0123' },
      connectionStrategy: { connectionRetry: { multiplier: 1.5, clusterConnectTimeoutMillis: -1 } },
      nearCaches: { 'hot*': { maxIdleSeconds: 4 } },
    });
    const xml =
      workspace.load(`<hazelcast-client><cluster-name>shop</cluster-name><client-labels><label>web</label></client-labels>
      <network><cluster-members><address>127.0.0.1:5702</address></cluster-members><smart-routing>false</smart-routing>
        <connection-timeout>900</connection-timeout>
        <ssl enabled="true"><properties><property name="trustCertCollectionFile">ca.pem</property></properties></ssl></network>
      <security><username-password username="app" password="0123"/></security>
      <connection-strategy><connection-retry><multiplier>1.5</multiplier>
        <cluster-connect-timeout-millis>-1</cluster-connect-timeout-millis></connection-retry></connection-strategy>
      <near-cache name="hot*"><max-idle-seconds>4</max-idle-seconds></near-cache></hazelcast-client>`);
    const yaml = workspace.load(`hazelcast-client:
      cluster-name: shop
      client-labels: [web]
      network:
        cluster-members: ['127.0.0.1:5702']
        cluster-routing: { mode: SINGLE_MEMBER }
        connection-timeout: 900
        ssl: { enabled: true, properties: { trustCertCollectionFile: ca.pem } }
      security: { username-password: { username: app, password: 0123 } }
      connection-strategy: { connection-retry: { multiplier: 1.5, cluster-connect-timeout-millis: -1 } }
      near-cache: { hot*: { max-idle-seconds: 4 } }`);
    workspace.write('ca.pem', 'PEM');
    for (const { config } of [xml, yaml]) expect(config).to.deep.equal(expected);
    expect(workspace.warnings()).to.deep.equal([]);
  });

  it('merges imports beneath the importing file', () => {
    workspace.write(
      'parts/maps.xml',
      hazelcast('<import resource="shared.yaml"/><map name="a"><backup-count>3</backup-count></map>'),
    );
    workspace.write(
      'parts/shared.yaml',
      'hazelcast: { cluster-name: imported, network: { public-address: here }, properties: { a: 1 } }',
    );
    const { config } = workspace.load(
      `hazelcast:
        import: ['\${folder}/maps.xml', 'classpath:parts/shared.yaml']
        cluster-name: own
        properties: { b: 2 }
        network: { port: 6000 }
        map: { a: { max-idle-seconds: 5 } }`,
      { folder: 'parts' },
    );
    expect(config).to.deep.include({ clusterName: 'own', properties: { a: '1', b: '2' } });
    expect(config.network).to.include({ port: 6000, publicAddress: 'here' });
    expect(config.maps.a).to.include({ backupCount: 3, maxIdleSeconds: 5 });
    expect(workspace.warnings()).to.deep.equal([]);
  });

  it('follows YAML anchors and merge keys, and needs no root key', () => {
    const { config } = workspace.load(
      'map:\n  a: &base { backup-count: 2, max-idle-seconds: 1 }\n  b: { <<: *base, max-idle-seconds: 8 }',
    );
    expect(config.maps.b).to.include({ backupCount: 2, maxIdleSeconds: 8 });
  });

  it('warns once of each element that has no effect, with its line', () => {
    workspace.load(
      hazelcast(`
      <wan-replication name="east"><batch-publisher/></wan-replication>
      <management-center enabled="false">http://127.0.0.1</management-center>
      <map name="a"><time-to-live-second>5</time-to-live-second></map>`),
    );
    expect(workspace.warnings()).to.deep.equal([
      'test.conf:2: <wan-replication> is not supported and has no effect.',
      "test.conf:4: <time-to-live-second> is not supported and has no effect. Did you mean 'time-to-live-seconds'?",
    ]);
  });

  it('lets a builder adjust a file before use', async () => {
    const config = new XmlConfigBuilder(sample('hazelcast.xml')).build();
    config.getMapConfig('products').setTimeToLiveSeconds(1);
    expect(config.maps.products).to.include({ timeToLiveSeconds: 1, backupCount: 2 });
    const builder = new YamlConfigBuilder(Buffer.from('hazelcast:\n  cluster-name: ${name}')).setProperties({
      name: 'given',
    });
    expect((await builder.buildAsync()).getClusterName()).to.equal('given');
    expect(new XmlConfigBuilder().build()).to.deep.equal(toConfig());
    workspace.write('config/hazelcast.yml', 'hazelcast: { cluster-name: found }');
    expect(new XmlConfigBuilder().build().clusterName).to.equal('found');
    expect(() => new XmlClientConfigBuilder(sample('hazelcast.xml')).build()).to.throw(
      'must be a Hazelcast client config',
    );
  });
});
