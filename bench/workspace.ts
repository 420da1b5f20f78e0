// Lays out the folder in which samples run. Node looks for a package from the inside out:
//   app/samples/node_modules   the peers
//   app/node_modules/jcache    the packed build
//   node_modules               the product's dependencies
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import ts from 'typescript';
import { MANY_METHODS_SOURCE } from './many-methods.js';

export const ROOT = join(import.meta.dirname, '..');

const NOT_SOURCE = new Set(['node_modules', 'dist', '.git', '.cache']);

function npm(cwd: string, ...args: string[]): void {
  execFileSync('npm', [...args, '--prefix', cwd, '--loglevel=error'], { cwd, stdio: ['ignore', 2, 2] });
}

/** Packs a copy, which leaves the work tree as it is. */
function pack(folder: string): string {
  console.error('Packing jcache');
  const copy = join(folder, 'source');
  cpSync(ROOT, copy, { recursive: true, filter: (path) => path === ROOT || !NOT_SOURCE.has(basename(path)) });
  const workspaces = join('node_modules', '@jcache');
  cpSync(join(ROOT, workspaces), join(copy, workspaces), { recursive: true, verbatimSymlinks: true });
  npm(copy, 'pack', '--pack-destination', folder);
  return join(
    folder,
    readdirSync(folder).find((file) => file.endsWith('.tgz'))!,
  );
}

function installBuild(build: string, target: string): void {
  mkdirSync(target, { recursive: true });
  if (statSync(build).isDirectory()) {
    for (const part of ['package.json', 'dist']) cpSync(join(build, part), join(target, part), { recursive: true });
  } else {
    execFileSync('tar', ['-xzf', build, '-C', target, '--strip-components=1']);
  }
}

function installPeers(): string {
  const folder = join(ROOT, '.cache', 'bench-peers');
  const manifest = readFileSync(join(import.meta.dirname, 'peers', 'package.json'), 'utf8');
  // Written last, so that an installation that broke off is done again.
  const receipt = join(folder, 'installed.json');
  if (!existsSync(receipt) || readFileSync(receipt, 'utf8') !== manifest) {
    console.error(`Installing the peers into ${folder}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), manifest);
    npm(folder, 'install', '--ignore-scripts', '--no-audit', '--no-fund');
    writeFileSync(receipt, manifest);
  }
  return join(folder, 'node_modules');
}

/** Samples run on plain Node, with decorators as tsc emits them. */
function compileSamples(target: string): void {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  const compile = (name: string, source: string): void =>
    writeFileSync(join(target, `${name}.js`), ts.transpileModule(source, { compilerOptions }).outputText);
  const sources = join(import.meta.dirname, 'samples');
  mkdirSync(target, { recursive: true });
  writeFileSync(join(target, 'package.json'), '{ "type": "module" }');
  for (const file of readdirSync(sources)) compile(basename(file, '.ts'), readFileSync(join(sources, file), 'utf8'));
  compile('many', MANY_METHODS_SOURCE);
}

/** Fills an empty folder, and gives the one with the samples. `build` is a tarball, or a folder that has been built. */
export function prepareWorkspace(folder: string, build: string | undefined, withPeers: boolean): string {
  const samples = join(folder, 'app', 'samples');
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  installBuild(build ?? pack(folder), join(folder, 'app', 'node_modules', 'jcache'));
  compileSamples(samples);
  if (withPeers) symlinkSync(installPeers(), join(samples, 'node_modules'), 'junction');
  return samples;
}
