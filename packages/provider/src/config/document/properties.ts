import { ConfigNode } from './node.js';

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };

function unescape(text: string): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|([^]))/g, (_, hex: string | undefined, character: string) =>
    hex === undefined ? (ESCAPES[character] ?? character) : String.fromCharCode(parseInt(hex, 16)),
  );
}

function continues(line: string): boolean {
  let backslashes = 0;
  while (line[line.length - 1 - backslashes] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

function entryOf(text: string, file: string, line: number): ConfigNode {
  let end = 0;
  while (end < text.length && !/[\s=:]/.test(text[end])) end += text[end] === '\\' ? 2 : 1;
  const name = unescape(text.slice(0, end));
  const value = unescape(text.slice(end).replace(/^\s*[=:]?/, '')).trim();
  return new ConfigNode('key', name, { file, line, element: `'${name}'` }, value);
}

/** The documents of a Java properties file, which Spring separates by `#---`. */
export function parseProperties(text: string, file: string): ConfigNode[] {
  const documentAt = (line: number): ConfigNode => new ConfigNode('key', '', { file, line, element: 'the document' });
  const documents = [documentAt(1)];
  const lines = text.split('\n');
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    if (/^[#!]---\s*$/.test(lines[index])) documents.push(documentAt(line));
    if (/^\s*([#!]|$)/.test(lines[index])) continue;
    let logical = '';
    while (continues(lines[index] ?? '')) logical += lines[index++].trimStart().slice(0, -1);
    documents.at(-1)!.children.push(entryOf(logical + (lines[index] ?? '').trimStart(), file, line));
  }
  return documents;
}
