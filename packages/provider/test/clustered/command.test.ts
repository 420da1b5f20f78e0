import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { createCacheManager } from 'jcache';
import { freeMemberPort, randomClusterName, requireJava } from '../../../../test/support/hazelcast.js';
import { ROOT } from '../../../../test/support/requirements.js';
import { cleanUps, isAlive, jvmPidIn, runProgram, stockClient, tempFolder } from './support.js';

const ENCRYPTED_120 = '$ENC{m2TuyeZFcHA=:7:HUxaeF0an/Iahxg20P48Tw==}';

describe('jcache member', function () {
  this.timeout(120_000);
  const later = cleanUps();
  const run = (...args) => runProgram(later, [join(ROOT, 'packages/cli/src/main.ts'), 'member', ...args]);
  const written = (text) => {
    const file = join(tempFolder(later), 'config.xml');
    writeFileSync(file, text);
    return file;
  };

  it('runs a 3.x file with a replacer on loopback, prints a URL that works, and leaves on Ctrl-C', async function () {
    requireJava(this);
    const [port, name] = [await freeMemberPort(), randomClusterName()];
    const file = written(`<hazelcast>
      <config-replacers><replacer class-name="com.hazelcast.config.replacer.EncryptionReplacer"><properties>
        <property name="passwordFile">${written('correct horse\n')}</property>
        <property name="passwordUserProperties">false</property>
        <property name="secretKeyFactoryAlgorithm">PBKDF2WithHmacSHA1</property>
      </properties></replacer></config-replacers>
      <group><name>${name}</name></group>
      <network><join><multicast enabled="false"/></join></network>
      <map name="notes"><time-to-live-seconds>${ENCRYPTED_120}</time-to-live-seconds><max-size>5000</max-size>
        <eviction-policy>LRU</eviction-policy></map>
    </hazelcast>`);
    const member = run(file, '--port', String(port), '--verbose');
    const [, url] = await member.prints(/JCACHE_URL=(\S+)\n/);
    expect(url).to.equal(`hazelcast://127.0.0.1:${port}/${name}`);

    const manager = await createCacheManager({ url, requestTimeout: 20_000, connectTimeout: 20_000 });
    later(() => manager.close());
    await (await manager.getOrCreateCache('notes', {})).put('a', 'b');
    await manager.close();
    const client = await stockClient(later, name, `127.0.0.1:${port}`);
    const entry = await (await client.getMap('notes')).getEntryView('a');
    expect([entry.value, entry.ttl.toNumber()]).to.eql(['b', 120_000]);
    await client.shutdown();

    member.child.kill('SIGINT');
    expect(await member.ended).to.equal(0);
    expect(isAlive(jvmPidIn(member.output))).to.equal(false);
  });

  it("refuses a config that is not a member's, and a port that is none", async () => {
    const [wrongFile, wrongPort] = [run(written('<hazelcast-client/>')), run('--port', '70000')];
    expect([await wrongFile.ended, await wrongPort.ended]).to.eql([1, 1]);
    expect(wrongFile.output).to.include("Give a Hazelcast member's config");
    expect(wrongPort.output).to.include('from 0 to 65535');
  });
});
