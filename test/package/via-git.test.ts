// This file comes last in its folder, by when the install that install.test.ts began has had time to end.
import { join } from 'node:path';
import { expect } from 'chai';
import { contentOf, expectWorkingApplication, projectFromGit, projectFromTarball } from './application.js';
import { BUILD_TIMEOUT_MS, compile, run } from './packed.js';

describe('the package, installed from a git URL', function () {
  this.timeout(BUILD_TIMEOUT_MS);

  it('is the same as from the tarball, and works', async () => {
    const [project, reference] = await Promise.all([projectFromGit(), projectFromTarball()]);
    const [actual, expected] = [contentOf(project), contentOf(reference)];
    expect([...actual.keys()]).to.have.members([...expected.keys()]);
    expect([...actual.keys()].filter((path) => actual.get(path) !== expected.get(path))).to.eql([]);
    await compile(project, 'git', ['app.ts'], { skipLibCheck: true });
    await expectWorkingApplication(project, 'app.js');
    expect(await run(project, [join(project, 'node_modules', '.bin', 'jcache'), '--help'])).to.match(/^Usage: jcache/);
  });
});
