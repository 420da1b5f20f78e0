import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { expectWorkingApplication, withApplication } from './application.js';
import { BUILD_TIMEOUT_MS, DECORATOR_MODES, packedTarball, projectWith, run } from './packed.js';

const TOOLS = [
  '@arethetypeswrong/cli@0.18.5',
  '@swc/core@1.16.31',
  '@swc/jest@0.2.39',
  'esbuild@0.28.2',
  'jest@30.5.2',
  'publint@0.3.25',
  'tsx@4.23.16',
  'vitest@3.2.7',
];

const swcOptions = (mode: string) => ({
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: mode === 'legacy' ? { legacyDecorator: true, decoratorMetadata: true } : { decoratorVersion: '2022-03' },
  },
});

describe("the tarball under users' tools", function () {
  this.timeout(BUILD_TIMEOUT_MS);
  let project: string;
  const bin = (name: string) => join(project, 'node_modules', '.bin', name);
  const tool = (name: string, ...args: string[]) => run(project, [bin(name), ...args]);

  function write(name: string, content: unknown) {
    writeFileSync(join(project, name), typeof content === 'string' ? content : JSON.stringify(content));
    return name;
  }

  before(async () => {
    project = withApplication(await projectWith('tools', '--ignore-scripts', await packedTarball(), ...TOOLS));
  });

  it('passes publint', async () => {
    expect(await tool('publint', 'run', await packedTarball(), '--strict')).to.include('All good');
  });

  it('passes arethetypeswrong', async () => {
    // The package is one ES module build, which every Node that it supports can require.
    const options = ['--profile', 'node16', '--ignore-rules', 'cjs-resolves-to-esm', '--no-definitely-typed'];
    expect(await tool('attw', await packedTarball(), ...options)).to.include('No problems found');
  });

  for (const [mode, options] of Object.entries(DECORATOR_MODES)) {
    const tsconfig = () => write(`tsconfig.${mode}.json`, { compilerOptions: { target: 'ES2022', ...options } });

    it(`runs under tsx with ${mode} decorators`, () =>
      expectWorkingApplication(project, bin('tsx'), '--tsconfig', tsconfig(), 'app.ts'));

    for (const [format, suffix] of Object.entries({ esm: 'mjs', cjs: 'cjs' })) {
      it(`runs bundled and minified by esbuild as ${format}, with ${mode} decorators`, async () => {
        const output = `esbuild-${mode}.${suffix}`;
        const flags = ['--bundle', '--minify', '--platform=node', '--target=node20', `--format=${format}`];
        await tool('esbuild', 'app.ts', ...flags, `--tsconfig=${tsconfig()}`, `--outfile=${output}`);
        await expectWorkingApplication(project, output);
      });
    }

    it(`runs compiled by SWC with ${mode} decorators`, async () => {
      const script = `import { transformFileSync } from '@swc/core';
        console.log(transformFileSync('app.ts', ${JSON.stringify(swcOptions(mode))}).code)`;
      const code = await run(project, [process.execPath, '--input-type=module', '-e', script]);
      await expectWorkingApplication(project, write(`swc-${mode}.js`, code));
    });
  }

  const expectTwoPassed = (report: string) =>
    expect(JSON.parse(report)).to.include({ success: true, numPassedTests: 2 });

  const JEST_SETUPS = {
    'ES modules': { flags: ['--experimental-vm-modules'], config: { extensionsToTreatAsEsm: ['.ts'] } },
    // Jest's own require cannot load an ES module, so here it compiles the package too.
    CommonJS: { flags: [], config: { transformIgnorePatterns: ['/node_modules/(?!jcache/)'] } },
  };
  for (const [name, { flags, config }] of Object.entries(JEST_SETUPS)) {
    it(`follows the fake timers of Jest, run as ${name}`, async () => {
      const files = name === 'CommonJS' ? '\\.[jt]s$' : '\\.ts$';
      const module = { type: name === 'CommonJS' ? 'commonjs' : 'es6' };
      const transform = { [files]: ['@swc/jest', { ...swcOptions('legacy'), module }] };
      const settings = JSON.stringify({
        ...config,
        transform,
        testMatch: ['**/jest.spec.ts'],
        cacheDirectory: 'cache',
      });
      expectTwoPassed(await run(project, [process.execPath, ...flags, bin('jest'), '--json', '--config', settings]));
    });
  }

  it('follows the fake timers of Vitest', async () => {
    write('vitest.config.js', "export default { esbuild: { target: 'es2022' } };");
    expectTwoPassed(await tool('vitest', 'run', 'vitest.spec.ts', '--reporter=json'));
  });
});
