import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { needShared } from '../../../test/support/requirements.js';
import { explainConfig } from '../src/commands/config.js';

// These files name other people's hosts. They are only parsed.
describe('real config files', () => {
  it("load, and agree with what Java's parsers make of them", async function () {
    const folder = needShared(this, 'configs');
    const records = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
    expect(records).to.have.length.of.at.least(52);
    for (const { file, oracle, note, variables = {}, caches, cachesInFile, ...expected } of records) {
      const { out } = await explainConfig(join(folder, file), {
        json: true,
        cache: caches.filter(({ probe }) => probe).map(({ name }) => name),
        var: Object.entries(variables).map((pair) => pair.join('=')),
      });
      const { file: path, caches: found, cachesInFile: count, ...actual } = JSON.parse(out);
      expect(actual, file).to.deep.equal(expected);
      expect(count, file).to.equal(cachesInFile ?? caches.filter(({ probe }) => !probe).length);
      for (const cache of caches) {
        const same = found.find(({ name, kind }) => name === cache.name && kind === cache.kind);
        expect(same, `${file}: ${cache.name}`).to.deep.equal(cache);
      }
    }
  });
});
