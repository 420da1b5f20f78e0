import { expect } from 'chai';
import { ConfigurationException } from '@jcache/cache-api';
import { failureOf } from '../../../../test/support/async.js';
import { hazelcast, useWorkspace } from './workspace.js';

const repeat = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
const withEntities = (entities, reference) =>
  `<!DOCTYPE hazelcast [${entities}]>${hazelcast(`<cluster-name>${reference}</cluster-name>`)}`;

const WRONG = {
  "test.conf:2: <backup-count> must be a whole number from 0 to 6, but is 'two'": hazelcast(
    '<map name="a">\n<backup-count>two</backup-count></map>',
  ),
  'test.conf:3: eviction-policy of <eviction> must be one of LRU, LFU, RANDOM, NONE': hazelcast(
    '<map name="a">\n<eviction\n eviction-policy="MRU"/></map>',
  ),
  "test.conf:4: 'time-to-live-seconds' must be a whole number from 0":
    'hazelcast:\n  map:\n    a:\n      time-to-live-seconds: 10m',
  '<max-idle-seconds> must be a whole number from 0 to 2147483647, but is empty': hazelcast(
    '<map name="a"><max-idle-seconds/></map>',
  ),
  "'eviction' must be a group of settings, but is 'LRU'": 'hazelcast: { map: { a: { eviction: LRU } } }',
  "'cluster-name' must be text": 'hazelcast: { cluster-name: [a, b] }',
  '<cache> needs a value for name': hazelcast('<cache/>'),
  'test.conf:2: <port> contradicts <port> on line 1': hazelcast('<network><port>1</port>\n<port>2</port></network>'),
  "timeToLiveSeconds of <cache> must be a whole number from 0, but is '1,000'":
    '<ehcache><cache name="a" timeToLiveSeconds="1,000"/></ehcache>',
  'test.conf:2: the XML is not well-formed': '<hazelcast>\n<map name="a"></hazelcast>',
  'test.conf:3: the YAML is not well-formed': 'hazelcast:\n  a: 1\n\tb: 2',
  "test.conf:3: the key 'map' is on line 2 already": 'hazelcast:\n  map: {}\n  map: {}',
  'maxBytesLocalHeap of <ehcache> must be a size': `<ehcache maxBytesLocalHeap="${'9'.repeat(400)}"/>`,
  "test.conf:2: 'spring.profiles' must be a profile expression, but 'a &' is malformed": 'a=1\nspring.profiles=a &',
  "test.conf:1: 'spring.config.import' cannot be followed": 'spring.config.import=a\\nb',
  'it has the root <beans>': '<beans/>',
  'it has the root <config>': '<config><server/></config>',
  'it has no settings': '',
  "the encoding 'EBCDIC-X' is not known": '<?xml version="1.0" encoding="EBCDIC-X"?><ehcache/>',
  'Save the file as UTF-8': Buffer.from(hazelcast('<cluster-name>café</cluster-name>'), 'latin1'),
  'is external, and those are never fetched': withEntities('<!ENTITY e SYSTEM "neighbour.txt">', '&e;'),
  'an entity is not declared': hazelcast('<cluster-name>&e;</cluster-name>'),
};

const OVER_A_LIMIT = {
  'more than 10 MiB': () => hazelcast(' '.repeat(10 * 2 ** 20)),
  'deep XML': () => hazelcast('<a>'.repeat(20_000) + '</a>'.repeat(20_000)),
  'XML of 101 levels': () => hazelcast('<a>'.repeat(100) + '</a>'.repeat(100)),
  'deep YAML brackets': () => `hazelcast: ${'['.repeat(200_000)}`,
  'deep YAML blocks': () => `hazelcast:\n${repeat(101, (level) => `${' '.repeat(level + 1)}a:`)}`,
  'runaway aliases': () =>
    `hazelcast:\n  a0: &a0 [x]\n${repeat(30, (n) => `  a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`)}`,
  'runaway entities': () =>
    withEntities(`<!ENTITY e0 "">${repeat(30, (n) => `<!ENTITY e${n + 1} "&e${n};&e${n};&e${n};">`)}`, '&e30;'),
  'more than 1000 documents': () => 'spring.a: 1\n---\n'.repeat(1001),
  'entities in a circle': () => withEntities('<!ENTITY e "&e;">', '&e;'),
  'a file that imports itself': () => hazelcast('<import resource="test.conf"/>'),
};

describe('bad config files', () => {
  const workspace = useWorkspace();

  for (const [message, content] of Object.entries(WRONG)) {
    it(`says: ${message}`, () => {
      expect(() => workspace.load(content)).to.throw(ConfigurationException, message);
    });
  }

  for (const [name, content] of Object.entries(OVER_A_LIMIT)) {
    it(`refuses ${name}`, async () => {
      expect((await failureOf(() => workspace.load(content()))).code).to.equal('JCACHE_CONFIG_LIMIT');
    });
  }

  it('takes 100 levels and 16 nested imports, but not 17', () => {
    expect(workspace.load(hazelcast('<a>'.repeat(99) + '</a>'.repeat(99))).kind).to.equal('member');
    for (let depth = 1; depth < 17; depth++)
      workspace.write(`${depth}.xml`, hazelcast(`<import resource="${depth + 1}.xml"/>`.repeat(3)));
    workspace.write('17.xml', hazelcast('<cluster-name>deep</cluster-name>'));
    expect(workspace.load(hazelcast('<import resource="2.xml"/>')).config.clusterName).to.equal('deep');
    expect(() => workspace.load(hazelcast('<import resource="1.xml"/>'))).to.throw('imports may nest 16 deep');
  });

  it('blames the line of an import that is missing or of another kind', () => {
    expect(() => workspace.load(hazelcast('\n<import resource="absent.xml"/>'))).to.throw(
      /test\.conf:2: .*absent\.xml was not found/,
    );
    workspace.write('other.xml', '<ehcache/>');
    expect(() => workspace.load(hazelcast('<import resource="other.xml"/>'))).to.throw(
      'must name another hazelcast file',
    );
  });

  it('does not mind undecodable bytes in a comment, and reads a declared code page', () => {
    expect(workspace.load(Buffer.from(hazelcast('<!-- café -->'), 'latin1')).kind).to.equal('member');
    const euro = Buffer.from(
      `<?xml version="1.0" encoding="windows-1252"?>${hazelcast('<cluster-name>\x80</cluster-name>')}`,
      'latin1',
    );
    expect(workspace.load(euro).config.clusterName).to.equal('€');
  });

  it('reads as Latin-1 only the lines of a properties file that are not UTF-8, and says so unless they are comments', () => {
    const mixed = (latin1) => Buffer.concat([Buffer.from('\uFEFFa=Mügé\r\n'), Buffer.from(latin1, 'latin1')]);
    const read = (content) => workspace.load(content, {}, 'APPLICATION.PROPERTIES').environment;
    expect(read(mixed('# café')).get('a')).to.equal('Mügé');
    expect(workspace.warnings()).to.eql([]);
    const environment = read(mixed('b=café\nc=café'));
    expect(['a', 'b'].map((name) => environment.get(name))).to.eql(['Mügé', 'café']);
    expect(workspace.warnings()).to.have.length(1);
    expect(workspace.warnings()[0]).to.contain('APPLICATION.PROPERTIES:2: the text is not UTF-8');
  });

  it('adds up thousands of declarations of one map, and gives each journal the settings of its pattern', () => {
    const store = (n) =>
      `<map name="a*"><map-store><properties><property name="p${n}"/></properties></map-store></map>`;
    const journal = (n) => `<event-journal enabled="true"><mapName>b${n}</mapName></event-journal>`;
    const pattern = '<map name="b*"><backup-count>3</backup-count></map>';
    const { maps } = workspace.load(hazelcast(pattern + repeat(2000, store) + repeat(2000, journal))).config;
    expect(Object.keys(maps['a*'].mapStore.properties)).to.have.length(2000);
    expect([maps.b7.backupCount, maps.b7.eventJournal.enabled, maps['b*'].eventJournal.enabled]).to.eql([
      3,
      true,
      false,
    ]);
  });

  it('quotes no password in a syntax error', async () => {
    const broken = [
      '<hazelcast-client><username-password password=hunter2 /></hazelcast-client>',
      '<hazelcast-client><password>a&hunter2;</password></hazelcast-client>',
      '<hazelcast-client><password>a<hunter2</password></hazelcast-client>',
      'hazelcast-client:\n  password: "hunter2\\q',
      'hazelcast-client:\n  password: |hunter2',
      'hazelcast-client:\n  password: *hunter2',
    ];
    for (const text of broken)
      expect((await failureOf(() => workspace.load(text))).message, text).not.to.contain('hunter2');
  });

  it('treats names such as __proto__ as names', () => {
    const { config } = workspace.load(
      'hazelcast:\n  properties: { __proto__: a }\n  map: { __proto__: { backup-count: 4 } }',
    );
    expect(config.findMapConfig('__proto__').backupCount).to.equal(4);
    expect(config.findMapConfig('other').backupCount).to.equal(1);
    expect(Object.keys(config.properties)).to.deep.equal(['__proto__']);
  });
});
