// The package as users get it, built once for a whole test run from a copy of the working tree.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../support/requirements.js';

/** For a test that may be the first to ask for the tarball, or that installs. */
export const BUILD_TIMEOUT_MS = 600_000;

export function once<T>(create: () => T) {
  let made: [T] | undefined;
  return () => (made ??= [create()])[0];
}

const scratch = once(() => {
  const folder = mkdtempSync(join(tmpdir(), 'jcache-package-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
});

/** A new folder outside the repository, which is removed when the run ends. */
export const emptyFolder = (name: string) => mkdtempSync(join(scratch(), `${name}-`));

/** Runs a program and gives its standard output. A failure's message holds all that it printed. */
export function run(cwd: string, [command, ...args]: string[], timeout = BUILD_TIMEOUT_MS) {
  // `npm test` and git hooks describe this repository in variables that a child would take for its own.
  const isInherited = ([name]: [string, unknown]) =>
    !/^(npm_(package|lifecycle|config_local_prefix)|GIT_(DIR|INDEX_FILE|WORK_TREE)|TSX_)/.test(name);
  const env = Object.fromEntries(Object.entries(process.env).filter(isInherited));
  return new Promise<string>((resolve, reject) => {
    execFile(
      command,
      args,
      { cwd, env, timeout, killSignal: 'SIGKILL', maxBuffer: 2 ** 26 },
      (error, stdout, stderr) => {
        if (!error) return resolve(stdout);
        const how = error.killed ? `did not end within ${timeout} ms` : `failed (${error.code ?? error.signal})`;
        reject(new Error(`${command} ${args.join(' ')} ${how}\n${stdout}${stderr}`));
      },
    );
  });
}

const workingTree = once(async () => {
  const copy = emptyFolder('source');
  const files = await run(ROOT, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of files.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  }
  const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const step of ['init -q', 'add -A', 'commit -q -m copy']) await run(copy, [...git, ...step.split(' ')]);
  return copy;
});

/** A `git+file:` URL of a repository that holds the working tree. */
export const gitUrl = async () => `git+${pathToFileURL(await workingTree())}`;

/** Lets `folder` use the repository's installed packages, but for its workspaces. */
function borrowDependencies(folder: string) {
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => name !== '@jcache')) {
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  }
}

/** The path of `npm pack`'s tarball. */
export const packedTarball = once(async () => {
  const copy = await workingTree();
  borrowDependencies(copy);
  // These links are relative, so the copies lead to the copied workspaces.
  const workspaces = join('node_modules', '@jcache');
  cpSync(join(ROOT, workspaces), join(copy, workspaces), { recursive: true, verbatimSymlinks: true });
  const destination = emptyFolder('tarball');
  await run(copy, ['npm', 'pack', '--pack-destination', destination, '--loglevel=error']);
  return join(destination, readdirSync(destination)[0]);
});

function emptyProject(name: string) {
  const project = emptyFolder(name);
  writeFileSync(join(project, 'package.json'), JSON.stringify({ name, private: true, type: 'module' }));
  return project;
}

/** A new project in which `npm install` has installed just these packages. */
export async function projectWith(name: string, ...packages: string[]) {
  const project = emptyProject(name);
  await run(project, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages]);
  return project;
}

/** A new project that holds the unpacked tarball beside the repository's own packages. It needs no install. */
export async function unpackedProject(name: string, place = 'node_modules/jcache') {
  const project = emptyProject(name);
  borrowDependencies(project);
  const target = join(project, place);
  mkdirSync(target);
  await run(target, ['tar', '-xzf', await packedTarball(), '--strip-components=1']);
  return project;
}

/** Runs the repository's TypeScript compiler on files of `project`, with strict checks. */
export function compile(project: string, name: string, files: string[], options: object) {
  const compilerOptions = { strict: true, target: 'ES2022', module: 'NodeNext', rootDir: '.', ...options };
  writeFileSync(join(project, `tsconfig.${name}.json`), JSON.stringify({ compilerOptions, files }));
  return run(project, [process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', `tsconfig.${name}.json`]);
}

export const DECORATOR_MODES = {
  standard: {},
  legacy: { experimentalDecorators: true, emitDecoratorMetadata: true },
};
