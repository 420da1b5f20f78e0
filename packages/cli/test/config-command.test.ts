import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { registerClass } from '@jcache/provider/config/class-registry';
import { ROOT } from '../../../test/support/requirements.js';
import { hazelcast, useWorkspace } from '../../provider/test/config/workspace.js';
import { explainConfig } from '../src/commands/config.js';

const EHCACHE =
  '<ehcache>\n<defaultCache timeToLiveSeconds="${life}"/>\n<cache name="a" maxEntriesLocalHeap="5"\n overflowToDisk="true"/></ehcache>';

function jcache(...args: string[]) {
  return spawnSync(process.execPath, ['--import', 'tsx', join(ROOT, 'packages/cli/src/main.ts'), ...args], {
    cwd: ROOT,
    encoding: 'utf8',
  });
}

describe('jcache config', () => {
  const workspace = useWorkspace();

  it('prints a table of the settings, where each came from, and the warnings', async () => {
    workspace.write('ehcache.xml', EHCACHE);
    const { out } = await explainConfig('ehcache.xml', { cache: ['b'], var: ['life=9'] });
    expect(out).to.match(/^cache a +timeToLiveMs +never +default$/m);
    expect(out).to.match(/^ +maxEntries +5 +ehcache\.xml:3$/m);
    expect(out).to.match(/^cache b \(by defaultCache\) +timeToLiveMs +9000 +ehcache\.xml:2$/m);
    expect(out).to.match(/^warning: .*ehcache\.xml:4: overflowToDisk of <cache>/m);
  });

  it('masks secrets, whether by their name or because a replacer gave them', async () => {
    workspace.undo.push(registerClass('Vault', { init() {}, getPrefix: () => 'V', getReplacement: () => 'hunter1' }));
    const file = workspace.write(
      'a.xml',
      hazelcast(`<config-replacers><replacer class-name="Vault"/></config-replacers>
        <cluster-name>$V{a}</cluster-name><instance-name>\${db.password}</instance-name><group><password>hunter3</password></group>
        <network><join><kubernetes enabled="true"><api-token>hunter4</api-token><namespace>shop</namespace>
          <kubernetes-master>https://me:hunter5@127.0.0.1</kubernetes-master></kubernetes></join></network>`),
    );
    for (const json of [true, false]) {
      const { out, err } = await explainConfig(file, { json, var: ['db.password=hunter2'] });
      expect(out + err)
        .to.contain('***')
        .and.contain('shop')
        .and.not.contain('hunter');
    }
  });

  it('prints one JSON record, with the warnings on standard error', function () {
    this.timeout(60_000);
    const file = workspace.write('ehcache.xml', EHCACHE);
    const { status, stdout, stderr } = jcache(
      'config',
      file,
      '--json',
      '--cache',
      'b',
      '--cache',
      'a',
      '--var',
      'life=9',
    );
    expect(status).to.equal(0);
    expect(stderr).to.contain('overflowToDisk');
    const common = { kind: 'cache', timeToIdleMs: null, evictionPolicy: 'LRU' };
    expect(JSON.parse(stdout)).to.deep.equal({
      file,
      format: 'ehcache2',
      cachesInFile: 1,
      caches: [
        { ...common, name: 'a', timeToLiveMs: null, maxEntries: 5, lowerTiers: ['disk'] },
        { ...common, name: 'b', probe: true, matched: 'defaultCache', timeToLiveMs: 9000, maxEntries: null },
      ],
    });
  });

  it('exits with 1 and a message, not a stack, on an error', function () {
    this.timeout(60_000);
    const { status, stdout, stderr } = jcache('config', workspace.write('ehcache.xml', EHCACHE));
    expect([status, stdout]).to.deep.equal([1, '']);
    expect(stderr).to.match(/^error: .*ehcache\.xml:2: timeToLiveSeconds of <defaultCache> .*\$\{life\}.*\n$/);
  });
});
