// Builds the workspaces into one package in dist/: a declaration file for each module, and the code in a few bundles.
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { rollup } from 'rollup';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const ENTRY_POINTS = ['src/index', 'src/di', 'src/nestjs', 'packages/cli/src/main'];
const WORKSPACE_IMPORT = /(?<=(?:from |import |import\()['"])@jcache\/([\w-]+)(?:\/([\w/-]+))?(?=['"])/g;

const builtFiles = (pattern) =>
  readdirSync(dist, { recursive: true })
    .filter((file) => pattern.test(file))
    .map((file) => join(dist, file));

function compile() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const { status } = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

function linkWorkspaces(file) {
  const linked = readFileSync(file, 'utf8').replace(WORKSPACE_IMPORT, (_, workspace, module = 'index') => {
    const path = relative(dirname(file), join(dist, 'packages', workspace, 'src', `${module}.js`));
    return `${path.startsWith('.') ? '' : './'}${path.replaceAll('\\', '/')}`;
  });
  writeFileSync(file, linked);
}

/** Node takes several times as long to load the same code from hundreds of modules. What is imported later stays apart. */
async function bundle() {
  const modules = await rollup({
    input: Object.fromEntries(ENTRY_POINTS.map((name) => [name, join(dist, `${name}.js`)])),
    external: (id) => id.endsWith('.cjs') || !(id.startsWith('.') || id.startsWith(dist)),
    makeAbsoluteExternalsRelative: true,
    treeshake: false,
  });
  for (const file of builtFiles(/\.js$/)) rmSync(file);
  await modules.write({
    dir: dist,
    chunkFileNames: 'chunks/[name].js',
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    generatedCode: 'es2015',
  });
}

rmSync(dist, { recursive: true, force: true });
compile();
for (const file of builtFiles(/\.c?[jt]s$/)) linkWorkspaces(file);
await bundle();
