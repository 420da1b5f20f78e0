import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/requirements.js';
import { BUILD_TIMEOUT_MS, run, unpackedProject } from './packed.js';

describe('the public surface', () => {
  it('is what the API report says', async () => {
    // Below node_modules, API Extractor would take the package's own files for another library's.
    const built = join(await unpackedProject('api', 'jcache'), 'jcache');
    expect(await run(ROOT, [process.execPath, 'scripts/api-report.mjs', built])).not.to.include('Warning');
  }).timeout(BUILD_TIMEOUT_MS);

  it('has a doc comment on every export', () => {
    const reports = readdirSync(join(ROOT, 'api')).map((name) => readFileSync(join(ROOT, 'api', name), 'utf8'));
    expect(reports).to.have.length(3);
    const exported = [...reports.join('').matchAll(/^\/\/ @public( \(undocumented\))?\nexport (?:[a-z]+ )+(\w+)/gm)];
    // A constant and a type of one name share a comment.
    const documented = exported.filter(([, lacksComment]) => !lacksComment).map(([, , name]) => name);
    expect(documented).to.include('Cacheable');
    expect(exported.map(([, , name]) => name).filter((name) => !documented.includes(name))).to.eql([]);
  });
});
