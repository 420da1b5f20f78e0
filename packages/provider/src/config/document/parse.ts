import type { Warn } from '../origin.js';
import { UNDECODABLE, decode, hasPropertiesName } from '../source/decode.js';
import { MAX_DOCUMENTS, overLimit } from '../source/limits.js';
import type { ConfigNode } from './node.js';
import { parseProperties } from './properties.js';
import { parseXml } from './xml.js';
import { parseYaml } from './yaml.js';

export type Syntax = 'xml' | 'yaml' | 'properties';

export interface ParsedFile {
  readonly syntax: Syntax;
  /** XML's root element, or each document of the other syntaxes. */
  readonly roots: ConfigNode[];
}

function syntaxOf(text: string, file: string): Syntax {
  const first = /^[ \t]*([^\s#!].*)/m.exec(text)?.[1] ?? '';
  if (first.startsWith('<')) return 'xml';
  if (/^[^\s:=]+\s*=/.test(first)) return 'properties';
  // `a.b: c` is valid in both, so here the name decides.
  return hasPropertiesName(file) && !/^(---|[\w.-]+:)\s*$/.test(first) ? 'properties' : 'yaml';
}

export function visit(node: ConfigNode, action: (node: ConfigNode) => void): void {
  action(node);
  for (const child of node.children) visit(child, action);
}

function refuseUndecodable(node: ConfigNode): void {
  if (!node.text.includes(UNDECODABLE) && !node.name.includes(UNDECODABLE)) return;
  throw node.fault("holds bytes that are not valid in the file's encoding. Save the file as UTF-8.");
}

/** Decodes and parses a file in the syntax that its content shows. */
export function parseFile(bytes: Buffer, file: string, warn: Warn): ParsedFile {
  const text = decode(bytes, file, warn);
  const syntax = syntaxOf(text, file);
  const roots =
    syntax === 'xml' ? [parseXml(text, file)] : (syntax === 'yaml' ? parseYaml : parseProperties)(text, file);
  if (roots.length > MAX_DOCUMENTS) throw overLimit(file, `a file may hold at most ${MAX_DOCUMENTS} documents`);
  if (text.includes(UNDECODABLE)) for (const root of roots) visit(root, refuseUndecodable);
  return { syntax, roots };
}
