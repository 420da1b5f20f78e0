import { ExpansionBudget, MAX_DEPTH, overLimit } from '../source/limits.js';
import { placeOf } from '../origin.js';
import { syntaxError } from './node.js';

const PREDEFINED = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));
const REFERENCE = /&(#x[\da-f]+|#\d+|[\w.:-]+);/gi;
const CLOSERS = new Map(Object.entries({ '<!--': '-->', '<?': '?>', '"': '"', "'": "'" }));

/** Where the DOCTYPE starts and ends. It can only stand before the first element. */
function findDoctype(text: string): [number, number] | undefined {
  const token = /<!--|<\?|<!DOCTYPE|["'<>]/gi;
  let start: number | undefined;
  let depth = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const closer = CLOSERS.get(match[0]);
    if (closer !== undefined) {
      const end = text.indexOf(closer, token.lastIndex);
      if (end < 0) return undefined;
      token.lastIndex = end + closer.length;
    } else if (match[0] === '>') {
      if (--depth === 0 && start !== undefined) return [start, token.lastIndex];
    } else if (start === undefined && match[0] === '<') return undefined;
    else {
      start ??= match.index;
      depth++;
    }
  }
  return undefined;
}

/** A document's entities. They give text only, and nothing outside the document is ever fetched. */
export class XmlEntities {
  /** The document with blanks for its DOCTYPE, so that lines keep their numbers. */
  readonly body: string;
  /** An external entity has no value. */
  private readonly declared = new Map<string, string | undefined>();
  private readonly budget = new ExpansionBudget('entities');

  constructor(
    text: string,
    private readonly file: string,
  ) {
    const [start, end] = findDoctype(text) ?? [0, 0];
    const doctype = text.slice(start, end);
    this.body = text.slice(0, start) + doctype.replace(/[^\n]+/g, ' ') + text.slice(end);
    const declarations = /<!--[^]*?(?:-->|$)|<!ENTITY\s+([\w.:-]+)\s+(?:"([^"]*)"|'([^']*)')?/g;
    for (const [, name, doubleQuoted, singleQuoted] of doctype.matchAll(declarations)) {
      if (name !== undefined && !this.declared.has(name)) this.declared.set(name, doubleQuoted ?? singleQuoted);
    }
  }

  expand(text: string, line: number, depth = 0): string {
    if (!text.includes('&')) return text;
    const place = placeOf({ file: this.file, line });
    if (depth > MAX_DEPTH) throw overLimit(place, 'the entities refer to each other without end');
    return text.replace(REFERENCE, (reference, name: string) => {
      const refusal = (problem: string): Error => syntaxError(this.file, line, `the entity ${reference} ${problem}.`);
      if (name.startsWith('#')) {
        const code = Number(`0${name.slice(1)}`);
        if (code === 0 || code > 0x10ffff) throw refusal('is not a character');
        return String.fromCodePoint(code);
      }
      if (PREDEFINED.has(name)) return PREDEFINED.get(name)!;
      // Not quoted, since it may be a piece of a password.
      if (!this.declared.has(name))
        throw syntaxError(this.file, line, 'an entity is not declared. Write &amp; for an ampersand.');
      const value = this.declared.get(name);
      if (value === undefined) throw refusal('is external, and those are never fetched. Put its content in the file');
      if (value.includes('<')) throw refusal('holds markup, which is not supported. Put its content in its place');
      this.budget.spend(value.length, place);
      return this.expand(value, line, depth + 1);
    });
  }
}
