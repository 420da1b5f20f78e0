import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/requirements.js';
import { contentOf, expectWorkingApplication, projectFromGit, projectFromTarball } from './application.js';
import { BUILD_TIMEOUT_MS, compile, DECORATOR_MODES, run } from './packed.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const node = (project: string, ...args: string[]) => run(project, [process.execPath, ...args]);

describe('the package, installed into an empty project', function () {
  this.timeout(BUILD_TIMEOUT_MS);
  let project: string;

  before(async () => {
    // It takes longest, so it runs beside the tests of the tarball.
    projectFromGit().catch(() => {});
    project = await projectFromTarball();
  });

  for (const [mode, options] of Object.entries(DECORATOR_MODES)) {
    it(`works through import and require, with checked types and ${mode} decorators`, async () => {
      const files = ['app.mts', 'app.cts'];
      for (const file of files) copyFileSync(join(project, 'app.ts'), join(project, file));
      await compile(project, mode, files, { ...options, outDir: mode, skipLibCheck: false });
      for (const built of ['app.mjs', 'app.cjs']) await expectWorkingApplication(project, join(mode, built));
    });
  }

  it('gives the same exports to import and require, from each entry point that needs no peer', async () => {
    const entries = Object.keys(manifest.exports).filter((entry) => !/nestjs|package\.json/.test(entry));
    const script = `for (const name of process.argv.slice(1)) import(name).then((imported) =>
      console.log(Object.keys(imported).length > 0 && Object.keys(imported).every((key) => imported[key] === require(name)[key])))`;
    const output = await node(
      project,
      '--input-type=commonjs',
      '-e',
      script,
      ...entries.map((entry) => `jcache${entry.slice(1)}`),
    );
    expect(output).to.equal('true\n'.repeat(entries.length));
  });

  it('loads no driver or parser for an import and a first hit', async () => {
    const { packages, ...seen } = JSON.parse(await node(project, 'first-hit.mjs'));
    expect(seen).to.eql({ results: [4, 4], runs: 1 });
    expect(packages.filter((name) => name !== 'lru-cache')).to.eql(['jcache']);
  });

  it('has the jcache command', async () => {
    const command = join(project, 'node_modules', '.bin', 'jcache');
    expect(await run(project, [command, '--version'])).to.include(manifest.version);
    expect(await run(project, [command, '--help'])).to.match(/^Usage: jcache/);
  });

  it('holds the build and the manual, and no import of a workspace', () => {
    const content = contentOf(project);
    const tops = new Set([...content.keys()].map((path) => path.split('/')[0]));
    expect([...tops]).to.have.members(['LICENSE', 'README.md', 'package.json', ...manifest.files]);
    const built = [...content].filter(([path]) => path.startsWith('dist/'));
    expect(built.filter(([, text]) => /['"]@jcache\//.test(text)).map(([path]) => path)).to.eql([]);
  });
});
