import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/requirements.js';
import { PAGES, readPage } from './pages.js';

/** As GitHub makes them from headings. */
const anchorsOf = (path: string) =>
  [...readPage(path).prose.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function linksOf({ path, prose }: (typeof PAGES)[number]) {
  const links = [...prose.replace(/`[^`\n]*`/g, '').matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm)];
  return links
    .map(([, inline, defined]) => inline ?? defined)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [file, anchor] = decodeURI(link).split('#');
      return { link, anchor, target: file ? posix.join(posix.dirname(path), file) : path };
    });
}

describe("the manual's links", () => {
  for (const page of PAGES) {
    it(`of ${page.path} lead to files and headings that exist`, () => {
      const broken = linksOf(page).filter(
        ({ target, anchor }) =>
          target.startsWith('..') ||
          !existsSync(join(ROOT, target)) ||
          (anchor && target.endsWith('.md') && !anchorsOf(target).includes(anchor)),
      );
      expect(broken.map(({ link }) => link)).to.eql([]);
    });
  }

  it('lead to every page', () => {
    const linked = PAGES.flatMap((page) =>
      linksOf(page)
        .map(({ target }) => target)
        .filter((target) => target !== page.path),
    );
    expect(PAGES.map(({ path }) => path).filter((path) => path !== 'README.md' && !linked.includes(path))).to.eql([]);
  });
});
