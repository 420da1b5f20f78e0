// Compiles the workspaces into dist/ and makes their imports of each other relative, so one package holds them all.
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const WORKSPACE_IMPORT = /(?<=(?:from |import |import\()['"])@jcache\/([\w-]+)(?:\/([\w/-]+))?(?=['"])/g;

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

rmSync(dist, { recursive: true, force: true });
compile();
for (const file of readdirSync(dist, { recursive: true })) {
  if (/\.c?[jt]s$/.test(file)) linkWorkspaces(join(dist, file));
}
