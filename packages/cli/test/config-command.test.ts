import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { registerClass } from '@jcache/provider/config/class-registry';
import { failureOf } from '../../../test/support/async.js';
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

  it('tells an absent value from the value none', async () => {
    const table = async (name, content) => (await explainConfig(workspace.write(name, content), { cache: ['a'] })).out;
    const unset = await table('a.properties', 'spring.cache.caffeine.spec=expireAfterWrite=1s');
    expect(unset).to.match(/ type +\(not set\) /);
    expect(unset).to.match(/ detectedType +caffeine, as spring.cache.caffeine.spec is set /);
    expect(unset).to.match(/ maxEntries +\(no limit\) /);
    const others = ['<hazelcast/>', '<hazelcast-client/>', '<infinispan/>'];
    for (const out of [unset, ...(await Promise.all(others.map((xml, index) => table(`${index}.xml`, xml))))])
      expect(out)
        .to.contain('(not set)')
        .and.not.match(/ none |undefined|null/);
    expect(await table('b.properties', 'spring.cache.type=none')).to.match(/ type +none +b.properties:1/);
  });

  describe('of a Spring file', () => {
    const explain = (lines: string[], options = {}) =>
      explainConfig(workspace.write('app/application.properties', lines.join('\n')), options);
    const PRODUCTS = '<ehcache>\n<cache name="products" maxEntriesLocalHeap="7"/></ehcache>';

    it('follows the config that it names, with or without a type', async () => {
      workspace.write('app/my.xml', PRODUCTS);
      for (const type of ['jcache', 'ehcache', 'infinispan', 'hazelcast']) {
        for (const stated of [type, '']) {
          const lines = [`spring.cache.type=${stated}`, `spring.cache.${type}.config=classpath:my.xml`];
          const { out } = await explain(lines, { cache: ['products'] });
          expect(out).to.match(/^cache products .*\n.*\n +maxEntries +7 +app\/my.xml:2$/m);
          expect(out).not.to.contain('warning');
          const record = JSON.parse((await explain(lines, { json: true })).out);
          expect(record).to.deep.include({ configLocation: 'classpath:my.xml', caches: [] });
        }
      }
    });

    it('shows the file that a program would find unasked, and what loses to it', async () => {
      workspace.write('ehcache.xml', PRODUCTS);
      const { out } = await explain(['spring.cache.caffeine.spec=maximumSize=5']);
      expect(out).to.match(/ maxEntries +7 +ehcache.xml:2$/m);
      expect(out).to.match(/^warning: .*caffeine.spec' has no effect on caching, as .*ehcache.xml was found/m);
    });

    it('warns of a missing config, and fails on a wrong one', async () => {
      const lines = ['spring.cache.type=ehcache', 'spring.cache.ehcache.config=classpath:my.xml'];
      const warning = /^warning: .*properties:2: .* cannot be followed.*classpath:my.xml was not found/m;
      expect((await explain(lines)).out).to.match(warning);
      expect((await explain(lines, { json: true })).err).to.match(warning);
      workspace.write('my.xml', PRODUCTS.replace('7', 'many'));
      expect((await failureOf(explain(lines))).message).to.contain('my.xml:2');
    });

    it("masks the followed file's secrets", async () => {
      workspace.undo.push(registerClass('Vault', { init() {}, getPrefix: () => 'V', getReplacement: () => 'hunter1' }));
      const replacers = '<config-replacers><replacer class-name="Vault"/></config-replacers>';
      workspace.write('my.xml', hazelcast(`${replacers}<cluster-name>$V{a}</cluster-name>`));
      expect((await explain(['spring.hazelcast.config=my.xml'])).out).to.match(/ clusterName +\*\*\* /);
    });

    it('downloads no URL that a file names', async () => {
      const requests: unknown[] = [];
      const server = createServer((request, response) => {
        requests.push(request.url);
        response.end('spring.hazelcast.config=beside.xml');
      }).listen(0, '127.0.0.1');
      await once(server, 'listening');
      workspace.undo.push(() => server.close().closeAllConnections());
      const url = `http://me:hunter2@127.0.0.1:${(server.address() as any).port}/a.properties`;
      workspace.write('imports.xml', hazelcast(`<import resource="${url}"/>`));
      const results = [
        await explain([`spring.cache.jcache.config=${url}`]),
        await explain(['spring.hazelcast.config=imports.xml']),
        await explainConfig('imports.xml', {}),
        await explainConfig(url, {}),
      ];
      for (const { out } of results)
        expect(out)
          .to.match(/^warning: .* names http:.* not download/m)
          .and.not.contain('hunter2');
      expect(requests).to.deep.equal(['/a.properties']);
    });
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
