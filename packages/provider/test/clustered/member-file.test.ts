import { expect } from 'chai';
import { XMLParser } from 'fast-xml-parser';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { toConfig } from '../../src/config/model/config.js';
import { warningOnce } from '../../src/config/origin.js';
import { memberFile } from '../../src/instance/clustered/member-file.js';
import { MemberLog } from '../../src/instance/clustered/member-log.js';
import { pinPort } from '../../src/instance/clustered/network-settings.js';

function generate(input) {
  const warnings: string[] = [];
  const text = memberFile(
    toConfig(input),
    warningOnce((message) => warnings.push(message)),
  );
  const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', parseTagValue: false });
  const { hazelcast } = parser.parse(text);
  const properties = Object.fromEntries(hazelcast.properties.property.map((each) => [each.name, each['#text']]));
  return { text, warnings, hazelcast, properties };
}

const tcpIp = (...members) => ({ network: { join: { tcpIp: { enabled: true, members } } } });

describe("a clustered member's file", () => {
  it('turns off every join that the config does not enable', () => {
    const { join } = generate(tcpIp('127.0.0.1')).hazelcast.network;
    expect(Object.keys(join).map((name) => `${name} ${join[name].enabled}`)).to.eql([
      'auto-detection false',
      'multicast false',
      'tcp-ip true',
    ]);
  });

  it('turns auto-detection on only when asked', () => {
    const { hazelcast } = generate({ network: { join: { autoDetection: { enabled: true } } } });
    expect(hazelcast.network.join['auto-detection'].enabled).to.equal('true');
  });

  it('keeps phone-home off, and says so', () => {
    const { properties, warnings } = generate({ properties: { 'hazelcast.phone.home.enabled': true } });
    expect(properties['hazelcast.phone.home.enabled']).to.equal('false');
    expect(warnings).to.have.length(1);
  });

  it('listens only where a config that names interfaces or just loopback peers belongs', () => {
    const bindsAny = (input) => generate(input).properties['hazelcast.socket.bind.any'];
    expect(bindsAny(tcpIp('127.0.0.1:5701', 'localhost'))).to.equal('false');
    expect(bindsAny({ network: { interfaces: { enabled: true, interfaces: ['192.0.2.*'] } } })).to.equal('false');
    expect(bindsAny(tcpIp('127.0.0.1', 'localhost.invalid'))).to.equal(undefined);
    expect(bindsAny({ ...tcpIp('127.0.0.1'), properties: { 'hazelcast.socket.bind.any': true } })).to.equal('true');
  });

  it('leaves out the classes that run in Node', () => {
    const { text } = generate({
      maps: { m: { mapStore: { className: 'app.Store' }, entryListeners: [{ className: 'app.Listener' }] } },
      caches: {
        c: {
          keyType: 'java.lang.String',
          valueType: 'app.Product',
          readThrough: true,
          cacheLoaderFactory: 'app.Loader',
          cacheWriter: 'app.Writer',
          expiryPolicyFactory: { className: 'app.Expiry' },
          cacheEntryListeners: [{ cacheEntryListenerFactory: 'app.Listener' }],
        },
      },
    });
    expect(text)
      .to.include('java.lang.String')
      .and.not.match(/app\.|read-through/);
  });

  it('warns of what the JVM does otherwise', () => {
    const { warnings, hazelcast } = generate({
      maps: { m: { inMemoryFormat: 'OBJECT', eviction: { size: 9, comparatorClassName: 'app.Order' } } },
      caches: { c: { eviction: { evictionPolicy: 'RANDOM' } } },
    });
    expect(warnings.join('\n')).to.match(/BINARY[^]*comparator[^]*RANDOM/);
    expect([hazelcast.map[0], hazelcast.cache].map(({ eviction }) => eviction['eviction-policy'])).to.eql([
      'LRU',
      'LRU',
    ]);
  });

  it("gives jcache's own maps as many backups as any entry has, unless the config describes them", () => {
    const { hazelcast } = generate({ caches: { c: { backupCount: 2, asyncBackupCount: 1 } } });
    expect(hazelcast.map).to.eql({ name: '__jcache.*', 'backup-count': '3' });
    expect(generate({ maps: { '__jcache.*': { backupCount: 0 } } }).hazelcast.map['backup-count']).to.equal('0');
  });

  it('refuses a bound that the JVM would refuse only on first use', () => {
    expect(() => generate({ caches: { c: { eviction: { maxSizePolicy: 'USED_HEAP_SIZE' } } } })).to.throw(
      /'c' is USED_HEAP_SIZE.*Use ENTRY_COUNT/,
    );
  });

  it('refuses a discovery property that is no name', () => {
    const kubernetes = { enabled: true, properties: { 'a b': 'c' } };
    expect(() => generate({ network: { join: { kubernetes } } })).to.throw("the property 'a b'");
  });

  it('looks for the same peers once its port is pinned', () => {
    const { network } = toConfig(tcpIp('a.invalid', 'b.invalid:7', '::1'));
    pinPort(network, 5702);
    expect(network).to.include({ port: 5702, portAutoIncrement: false });
    expect(network.join.tcpIp.members.join(' ')).to.equal(
      'a.invalid:5701 a.invalid:5702 a.invalid:5703 b.invalid:7 [::1]:5701 [::1]:5702 [::1]:5703',
    );
  });
});

describe("a clustered member's log", () => {
  function read(input, ...lines) {
    const [logger, starts] = [recordingLogger(), [] as object[]];
    const log = new MemberLog(toConfig(input), logger, (addresses) => starts.push(addresses));
    lines.forEach((line) => log.read(line));
    return { ...logger.lines, starts, problems: log.problems };
  }

  it("keeps a record's level for its further lines, but for stack frames", () => {
    const lines = read({}, '@INFO a one', 'two', '@WARNING a three', '\tat b.c(D.java:1)', '@SEVERE a four');
    expect(lines).to.deep.include({
      info: ['Hazelcast: one', 'Hazelcast: two'],
      warn: ['Hazelcast: three'],
      debug: ['Hazelcast: \tat b.c(D.java:1)'],
      error: ['Hazelcast: four'],
    });
  });

  it("hides the config's secrets", () => {
    const kubernetes = { properties: { 'api-token': 'hunter2' } };
    const { error, problems } = read({ network: { join: { kubernetes } } }, '@SEVERE a refused hunter2');
    expect([...error, problems]).to.eql(['Hazelcast: refused ***', 'refused ***']);
  });

  it('tells where the member listens apart from its public address', () => {
    const { starts } = read(
      {},
      '@FINE com.hazelcast.instance.AddressPicker [LOCAL] [dev] [5.7.0] Picked [0:0:0:0:0:0:0:1]:5702, using socket',
      '@INFO com.hazelcast.core.LifecycleService [a.invalid]:80 [dev] [5.7.0] [a.invalid]:80 is STARTED',
    );
    expect(starts).to.eql([{ address: 'a.invalid:80', boundAddress: '[0:0:0:0:0:0:0:1]:5702' }]);
  });
});
