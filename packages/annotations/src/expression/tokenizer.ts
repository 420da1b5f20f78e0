import { badExpression } from './errors.js';

export interface Token {
  readonly kind: 'name' | 'string' | 'double' | 'integer' | 'symbol' | 'end';
  /** As written, so a string has its quotes. */
  readonly text: string;
  readonly at: number;
}

const PATTERNS: readonly [Token['kind'], RegExp][] = [
  ['symbol', /\?\.(?!\d)|\?:|[?!^$]\[|[=!<>]=|&&|\|\||[-+*/%^<>!?:.,()[\]{}#@]/y],
  ['name', /[\p{ID_Start}_$][\p{ID_Continue}$]*/uy],
  ['string', /'(?:[^']|'')*'(?!')|"(?:[^"]|"")*"(?!")/y],
  ['double', /\d+(?:(?:\.\d+(?:e[-+]?\d+)?|e[-+]?\d+)[df]?|[df])/iy],
  ['integer', /(?:0x[\da-f]+|\d+)l?/iy],
];

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < source.length;) {
    if (/\s/.test(source[at])) {
      at++;
      continue;
    }
    const token = tokenAt(source, at);
    tokens.push(token);
    at += token.text.length;
  }
  return [...tokens, { kind: 'end', text: '', at: source.length }];
}

function tokenAt(source: string, at: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const match = pattern.exec(source);
    if (match) return { kind, text: match[0], at };
  }
  const character = String.fromCodePoint(source.codePointAt(at) as number);
  if (`'"`.includes(character)) throw badExpression(source, at, 'the string has no closing quote');
  throw badExpression(source, at, `unexpected '${character}'${character === '=' ? '; compare with ==' : ''}`);
}

/** A string token's value. As in SpEL, a doubled quote is the only escape. */
export function unquote({ text }: Token): string {
  return text.slice(1, -1).replaceAll(text[0] + text[0], text[0]);
}
