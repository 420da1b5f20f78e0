import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { run } from './packed.js';

/** Copies the user's files of `project/` into an installed project. */
export function withApplication(project: string) {
  cpSync(join(import.meta.dirname, 'project'), project, { recursive: true });
  return project;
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
