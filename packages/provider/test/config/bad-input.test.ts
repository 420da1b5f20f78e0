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
