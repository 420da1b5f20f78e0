import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/requirements.js';

export interface Block {
  /** `page:line`. */
  place: string;
  language: string;
  flags: string[];
  code: string;
}

const FENCED = /^( *)(`{3,})(.*)\n([^]*?)^\1\2 *$/gm;

/** A Markdown file, by its path from the repository's root. */
export function readPage(path: string) {
  const text = readFileSync(join(ROOT, path), 'utf8');
  const blocks = [...text.matchAll(FENCED)].map(({ index, 3: info, 4: code }): Block => {
    const [language, ...flags] = info.trim().split(/\s+/);
    return { place: `${path}:${text.slice(0, index).split('\n').length}`, language, flags, code };
  });
  return { path, blocks, prose: text.replace(FENCED, '') };
}

const manual = readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' }).map((name) => `docs/${name}`);

export const PAGES = ['README.md', ...manual]
  .filter((path) => path.endsWith('.md') && existsSync(join(ROOT, path)))
  .map(readPage);
