import { existsSync, readFileSync } from 'node:fs';
import { needShared, sharedPath } from '../../../../test/support/requirements.js';

/** The cases of a file of results recorded from Spring. Where it is absent: none, and a skipped test that says so. */
export function recordedCases(file: string): any[] {
  const path = sharedPath('spring', file);
  if (existsSync(path)) return JSON.parse(readFileSync(path, 'utf8'));
  it(`has ${file}`, function () {
    needShared(this, 'spring', file);
  });
  return [];
}
