import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { failureOf } from '../../../../test/support/async.js';
import { hazelcastJars, requireJava } from '../../../../test/support/hazelcast.js';
import { registerClass } from '../../src/config/class-registry.js';
import { ExecReplacer } from '../../src/config/variables/replacers.js';
import { hazelcast, useWorkspace } from './workspace.js';

const ENCRYPTION = 'com.hazelcast.config.replacer.EncryptionReplacer';
const PASSWORD = 'correct horse\n';
/** Printed by that Java class of Hazelcast 5.7.0, with this password file and passwordUserProperties=false. */
const FROM_JAVA = [
  ['orders-cluster', '$ENC{2fS3HIKaSLM=:531:voLaXfJ5VXkkxDMAc8ZWug==}', {}],
  [
    'pä<s>&"wörd€',
    '$ENC{ABhGKi2BywI2kJNEDjp17g==:1000:5gndM2/eA/Xq4RH+Px+tMrNTOyl/HlgxM9k1LHL/OYI=}',
    { keyLengthBits: 256, saltLengthBytes: 16, secretKeyFactoryAlgorithm: 'PBKDF2WithHmacSHA512' },
  ],
  ['120', '$ENC{m2TuyeZFcHA=:7:HUxaeF0an/Iahxg20P48Tw==}', { secretKeyFactoryAlgorithm: 'PBKDF2WithHmacSHA1' }],
  [
    'des',
    '$ENC{g1SIxOLuud4=:531:CL+WZybJ6EM=}',
    {
      cipherAlgorithm: 'DES',
      secretKeyAlgorithm: 'DES',
      keyLengthBits: 64,
      secretKeyFactoryAlgorithm: 'PBKDF2WithHmacSHA1',
    },
  ],
  [
    'triple',
    '$ENC{hoG1cRhM9ZQ=:531:YKPxuoD8dRY=}',
    { cipherAlgorithm: 'DESede', secretKeyAlgorithm: 'DESede', keyLengthBits: 192 },
  ],
] as const;

function replacers(className, properties = {}, attributes = '') {
  const settings = Object.entries(properties).map(([name, value]) => `<property name="${name}">${value}</property>`);
  return `<config-replacers ${attributes}><replacer class-name="${className}"><properties>${settings.join('')}</properties></replacer></config-replacers>`;
}

describe('variables in config files', () => {
  const workspace = useWorkspace();
  const clusterName = (text, before = '', properties = {}) =>
    workspace.load(hazelcast(`${before}<cluster-name>${text}</cluster-name>`), properties).config.clusterName;
  const encryption = (settings = {}, password = PASSWORD) =>
    replacers(ENCRYPTION, {
      passwordFile: workspace.write('password', password),
      passwordUserProperties: false,
      ...settings,
    });

  it('takes given properties, then the environment under either spelling', () => {
    Object.assign(process.env, { 'shop.a': 'dotted', SHOP_B: 'snake', SHOP_C: 'hidden' });
    expect(clusterName('${shop.a}-${shop.b}-${shop.c}', '', { 'shop.c': 3 })).to.equal('dotted-snake-3');
  });

  it('leaves one without a value as it is, with a warning', () => {
    expect(clusterName('${constructor}${a:b}')).to.equal('${constructor}${a:b}');
    expect(workspace.warnings()[0]).to.contain('test.conf:1: <cluster-name> uses ${constructor}, which has no value');
  });

  it('keeps a value a value: it adds no markup, YAML or further variable', () => {
    const value = '</cluster-name><map name="x"/>&amp; $& ${other}\n  map: { y: {} }';
    const properties = { value, other: 'replaced' };
    for (const text of [hazelcast('<cluster-name>${value}</cluster-name>'), 'hazelcast:\n  cluster-name: ${value}']) {
      const { config } = workspace.load(text, properties);
      expect(config.clusterName).to.equal(value);
      expect(Object.keys(config.maps)).to.deep.equal([]);
    }
  });

  for (const [plain, encrypted, settings] of FROM_JAVA) {
    it(`decrypts what Java wrote with ${JSON.stringify(settings)}`, () => {
      expect(clusterName(encrypted, encryption(settings))).to.equal(plain);
    });
  }

  it("decrypts what Java's class writes now, with its default password of home folder and user name", async function () {
    requireJava(this);
    const { hazelcast: jar } = await hazelcastJars();
    const { stdout } = await promisify(execFile)('java', ['-cp', jar, ENCRYPTION, 'orders']);
    expect(clusterName(stdout.trim(), replacers(ENCRYPTION))).to.equal('orders');
  });

  it('names the line, and no secret, when decryption fails or gives a wrong value', async () => {
    const wrongPassword = await failureOf(() => clusterName(FROM_JAVA[0][1], `${encryption({}, 'other')}\n`));
    expect(wrongPassword.code).to.equal('JCACHE_REPLACER_FAILED');
    expect(wrongPassword.message).to.contain('test.conf:2').and.contain('another password');
    const wrongValue = await failureOf(() =>
      workspace.load(hazelcast(`${encryption()}<network><port>${FROM_JAVA[0][1]}</port></network>`)),
    );
    expect(wrongValue.message).to.contain('<port> must be a whole number').and.not.contain('orders-cluster');
    expect(() => clusterName('$ENC{AA==:999999999:AA==}', encryption())).to.throw('iterations');
  });

  it('uses a registered replacer, in YAML too, and honours fail-if-value-missing', () => {
    class Vault {
      values;
      init(properties) {
        this.values = properties;
      }
      getPrefix = () => 'VAULT';
      getReplacement = (name) => this.values[name];
    }
    workspace.undo.push(registerClass('com.example.Vault', Vault));
    const vault = (attributes?) => replacers('com.example.Vault', { key: '${given}' }, attributes);
    expect(clusterName('$VAULT{${which}}', vault(), { given: 'opened', which: 'key' })).to.equal('opened');
    expect(() => clusterName('$VAULT{absent}', vault(), { given: '' })).to.throw('no replacer has a value');
    expect(() => clusterName('${absent}', vault(), { given: '' })).to.throw('which has no value');
    expect(clusterName('$VAULT{absent}', vault('fail-if-value-missing="false"'), { given: '' })).to.equal(
      '$VAULT{absent}',
    );
    const yaml =
      'hazelcast:\n  cluster-name: $VAULT{key}\n  config-replacers:\n    replacers:\n      - class-name: com.example.Vault\n        properties: { key: yaml }';
    expect(workspace.load(yaml).config.clusterName).to.equal('yaml');
  });

  it('runs a command only where the application registered that, and without a shell', () => {
    const exec = replacers('com.example.ExecReplacer');
    expect(() => clusterName('$EXEC{echo hello}', exec)).to.throw('no replacer has a value');
    expect(workspace.warnings()[0]).to.contain('com.example.ExecReplacer, which is not registered');
    workspace.undo.push(registerClass('com.example.ExecReplacer', ExecReplacer));
    expect(clusterName('$EXEC{echo a;b $HOME}', exec)).to.equal('a;b $HOME');
    expect(clusterName('${given}', exec, { given: '$EXEC{echo a}' })).to.equal('$EXEC{echo a}');
    expect(() => clusterName('$EXEC{false}', exec)).to.throw('ended with the status 1');
  });
});
