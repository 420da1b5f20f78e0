import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { gitUrl, once, packedTarball, projectWith, run } from './packed.js';

/** Copies the user's files of `project/` into an installed project. */
export function withApplication(project: string) {
  cpSync(join(import.meta.dirname, 'project'), project, { recursive: true });
  return project;
}

export const projectFromTarball = once(async () =>
  withApplication(await projectWith('from-tarball', await packedTarball())),
);
export const projectFromGit = once(async () => withApplication(await projectWith('from-git', await gitUrl())));

/** The text of each file of the installed package, by its path. */
export function contentOf(project: string) {
  const installed = join(project, 'node_modules', 'jcache');
  const files = readdirSync(installed, { recursive: true, withFileTypes: true }).filter((file) => file.isFile());
  const paths = files.map(({ parentPath, name }) => join(parentPath, name).slice(installed.length + 1));
  return new Map(paths.map((path) => [path, readFileSync(join(installed, path), 'utf8')]));
}

/** Runs a build of `project/app.ts`, which must end by itself, and checks what it saw. */
export async function expectWorkingApplication(project: string, ...nodeArguments: string[]) {
  expect(JSON.parse(await run(project, [process.execPath, ...nodeArguments], 60_000))).to.eql({
    names: ['product 1', 'product 1', 'renamed', 'product 1'],
    lookups: 2,
    doubled: [4, 4],
    doublings: 1,
    copy: { isProduct: true, isSame: false, year: 2020 },
    refusal: 'JCACHE_UNKNOWN_OPTION',
  });
}
