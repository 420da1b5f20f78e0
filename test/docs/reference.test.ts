// The two reference pages list exactly the codes and variables that the source has.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/requirements.js';
import { PAGES, readPage } from './pages.js';

const source = readdirSync(join(ROOT, 'packages'))
  .map((name) => join(ROOT, 'packages', name, 'src'))
  .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith('.ts'))
  .map((path) => readFileSync(path, 'utf8'))
  .join('\n');

const all = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, name]) => name);
const sorted = (names: string[]) => [...new Set(names)].sort();
const namesIn = (text: string) => sorted(all(text, /\b(JCACHE_[A-Z_]+)/g));
const rowsOf = (path: string) => all(readPage(path).prose, /^\| `(JCACHE_[A-Z_]+)`/gm).sort();

const variables = sorted([
  ...all(source, /process\.env\.(\w+)/g),
  ...all(source, /systemProperty\('([^']+)'\)/g),
  ...all(source, /\{([\w, ]+)\} = process\.env\b/g).flatMap((names) => names.match(/\w+/g)!),
]);

describe('the reference pages', () => {
  it('have one row for each error code in the source, and no other', () => {
    expect(rowsOf('docs/errors.md')).to.eql(namesIn(source).filter((name) => !variables.includes(name)));
  });

  it("have one row for each of jcache's variables, and no other", () => {
    expect(rowsOf('docs/environment.md')).to.eql(variables.filter((name) => name.startsWith('JCACHE_')));
  });

  it('name every other variable that the source reads', () => {
    const { prose } = readPage('docs/environment.md');
    expect(variables).to.include.members(['JAVA_HOME', 'XDG_CACHE_HOME', 'hazelcast.config']);
    expect(variables.filter((name) => !prose.includes(`\`${name}\``))).to.eql([]);
  });

  it('cover every code and variable that any page mentions', () => {
    const text = PAGES.flatMap(({ prose, blocks }) => [prose, ...blocks.map(({ code }) => code)]).join('\n');
    expect(namesIn(text)).to.eql(namesIn(source));
  });
});
