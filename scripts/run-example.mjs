// `npm run example NAME [ARGS…]` runs examples/NAME/main.ts in its own folder, where its config files are.
import { spawn } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const examples = join(root, 'examples');
const names = readdirSync(examples).filter((name) => existsSync(join(examples, name, 'main.ts')));
const [name, ...args] = process.argv.slice(2);

if (!names.includes(name)) {
  console.error(`Usage: npm run example NAME\nExamples: ${names.join(', ')}`);
  process.exit(2);
}

const cwd = join(examples, name);
const tsconfig = [cwd, root].map((folder) => join(folder, 'tsconfig.json')).find(existsSync);
const example = spawn(process.execPath, ['--import', 'tsx', 'main.ts', ...args], {
  cwd,
  env: { ...process.env, TSX_TSCONFIG_PATH: tsconfig },
  stdio: 'inherit',
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => example.kill(signal));
example.on('exit', (code) => process.exit(code ?? 1));
