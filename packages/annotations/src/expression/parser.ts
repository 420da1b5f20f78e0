import { badExpression } from './errors.js';
import { narrow } from './numbers.js';
import type { ArithmeticOperator, Node, RelationalOperator, Step, Term, Traversal } from './syntax.js';
import { tokenize, unquote, type Token } from './tokenizer.js';

const MAX_LENGTH = 10_000;
const MAX_DEPTH = 100;

const OPERATOR_WORDS = new Map(
  Object.entries({
    or: '||',
    and: '&&',
    not: '!',
    eq: '==',
    ne: '!=',
    lt: '<',
    le: '<=',
    gt: '>',
    ge: '>=',
    div: '/',
    mod: '%',
    matches: 'matches',
    between: 'between',
  }),
);
const LITERAL_WORDS = new Map(Object.entries({ true: true, false: false, null: null, undefined: null }));
const TRAVERSALS = new Map<string, Traversal>([
  ['![', 'project'],
  ['?[', 'select'],
  ['^[', 'first'],
  ['$[', 'last'],
]);
const RELATIONAL_OPERATORS: readonly RelationalOperator[] = ['==', '!=', '<', '<=', '>', '>=', 'matches', 'between'];

export function parse(source: string): Node {
  if (source.length > MAX_LENGTH) throw badExpression(source, MAX_LENGTH, 'it is longer than 10,000 characters');
  return new Parser(source).parseAll();
}

/** Recursive descent, one method for each of SpEL's levels of precedence, loosest first. */
class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(private readonly source: string) {
    this.tokens = tokenize(source);
  }

  parseAll(): Node {
    const node = this.conditional();
    if (this.next.kind !== 'end') throw this.unexpected('an operator or the end');
    return node;
  }

  private conditional(): Node {
    const left = this.logical('or', '||', () => this.logical('and', '&&', () => this.relation()));
    const { at } = this.next;
    if (this.accept('?:')) return { kind: 'elvis', at, value: left, fallback: this.inner() };
    if (!this.accept('?')) return left;
    const whenTrue = this.inner();
    this.expect(':');
    return { kind: 'ternary', at, condition: left, whenTrue, whenFalse: this.inner() };
  }

  private logical(kind: 'and' | 'or', operator: string, operand: () => Node): Node {
    const operands = [operand()];
    while (this.accept(operator)) operands.push(operand());
    return operands.length === 1 ? operands[0] : { kind, at: operands[0].at, operands };
  }

  private relation(): Node {
    const left = this.sum();
    const { at } = this.next;
    const operator = this.accept(...RELATIONAL_OPERATORS);
    return operator ? { kind: 'relation', at, operator, left, right: this.sum() } : left;
  }

  private sum(): Node {
    return this.arithmetic(['+', '-'], () => this.arithmetic(['*', '/', '%'], () => this.power()));
  }

  private arithmetic(operators: ArithmeticOperator[], operand: () => Node): Node {
    const first = operand();
    const rest: Term[] = [];
    for (;;) {
      const { at } = this.next;
      const operator = this.accept(...operators);
      if (!operator) return rest.length === 0 ? first : { kind: 'arithmetic', at: first.at, first, rest };
      rest.push({ at, operator, operand: operand() });
    }
  }

  private power(): Node {
    const first = this.unary();
    const { at } = this.next;
    if (!this.accept('^')) return first;
    return { kind: 'arithmetic', at: first.at, first, rest: [{ at, operator: '^', operand: this.unary() }] };
  }

  private unary(): Node {
    const { at } = this.next;
    const operator = this.accept('!', '-', '+');
    if (!operator) return this.path();
    const operand = this.nested(() => this.unary());
    if (operator !== '+') return { kind: operator === '!' ? 'not' : 'negate', at, operand };
    return { kind: 'arithmetic', at, first: { kind: 'literal', at, value: 1 }, rest: [{ at, operator: '*', operand }] };
  }

  private path(): Node {
    const { at } = this.next;
    const explicitHead = this.primary();
    const head: Node = explicitHead ?? { kind: 'variable', at, name: 'this' };
    const steps = explicitHead ? [] : [this.member(false)];
    for (let step = this.step(); step; step = this.step()) steps.push(step);
    return steps.length === 0 ? head : { kind: 'path', at, head, steps };
  }

  /** Gives nothing before a bare name, which is a member of `#this`. */
  private primary(): Node | undefined {
    const { kind, text, at } = this.next;
    if (kind === 'name') return this.word();
    if (kind === 'string') return { kind: 'literal', at, value: unquote(this.take()) };
    if (kind === 'double') return { kind: 'double', at, value: parseFloat(this.take().text) };
    if (kind === 'integer') return { kind: 'literal', at, value: narrow(BigInt(this.take().text.replace(/l$/i, ''))) };
    if (!this.accept('#', '@', '{', '(')) throw this.unexpected('a value');
    if (text === '#') return { kind: 'variable', at, name: this.name() };
    if (text === '@') return { kind: 'bean', at, name: this.nameOrString() };
    return text === '{' ? this.collection(at) : this.enclosed(')');
  }

  private word(): Node | undefined {
    const { text, at } = this.next;
    const following = this.tokens[this.position + 1];
    const value = LITERAL_WORDS.get(text.toLowerCase());
    if (value !== undefined) {
      this.take();
      return { kind: 'literal', at, value };
    }
    if (text === 'new' && following.kind === 'name') {
      throw badExpression(this.source, at, "'new' is not supported; for a composite key, write a list: {#a, #b}");
    }
    if (text !== 'T' || following.text !== '(') return undefined;
    this.position += 2;
    const parts = [this.name()];
    while (this.accept('.')) parts.push(this.name());
    this.expect(')');
    return { kind: 'type', at, name: parts.join('.') };
  }

  private collection(at: number): Node {
    if (this.accept(':')) {
      this.expect('}');
      return { kind: 'map', at, entries: [] };
    }
    const isMap = this.next.kind !== 'symbol' && this.tokens[this.position + 1]?.text === ':';
    if (!isMap) return { kind: 'list', at, items: this.separated('}', () => this.inner()) };
    const entries = this.separated('}', (): [string, Node] => {
      const key = this.next.kind === 'integer' ? this.take().text : this.nameOrString();
      this.expect(':');
      return [key, this.inner()];
    });
    return { kind: 'map', at, entries };
  }

  private step(): Step | undefined {
    const dot = this.accept('.', '?.');
    const safe = dot === '?.';
    const { at, text } = this.next;
    if (dot !== '.' && this.accept('[')) return { kind: 'index', at, safe, operand: this.index() };
    if (!dot) return undefined;
    const traversal = TRAVERSALS.get(text);
    if (!traversal) return this.member(safe);
    this.take();
    return { kind: traversal, at, safe, operand: this.enclosed(']') };
  }

  /** A lone name in brackets is the key itself: `#query[lang]`. */
  private index(): Node {
    const { kind, text, at } = this.next;
    const isKey = kind === 'name' && this.tokens[this.position + 1].text === ']';
    if (!isKey || LITERAL_WORDS.has(text.toLowerCase())) return this.enclosed(']');
    this.position += 2;
    return { kind: 'literal', at, value: text };
  }

  private member(safe: boolean): Step {
    const { at } = this.next;
    const name = this.name();
    if (!this.accept('(')) return { kind: 'property', at, safe, name };
    return { kind: 'call', at, safe, name, args: this.separated(')', () => this.inner()) };
  }

  private separated<T>(closing: string, item: () => T): T[] {
    if (this.accept(closing)) return [];
    const items = [item()];
    while (this.accept(',')) items.push(item());
    this.expect(closing);
    return items;
  }

  private enclosed(closing: string): Node {
    const node = this.inner();
    this.expect(closing);
    return node;
  }

  private inner(): Node {
    return this.nested(() => this.conditional());
  }

  private nested(part: () => Node): Node {
    if (++this.depth > MAX_DEPTH) throw badExpression(this.source, this.next.at, 'it nests deeper than 100 levels');
    const node = part();
    this.depth--;
    return node;
  }

  private nameOrString(): string {
    return this.next.kind === 'string' ? unquote(this.take()) : this.name();
  }

  private name(): string {
    if (this.next.kind !== 'name') throw this.unexpected('a name');
    return this.take().text;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private take(): Token {
    return this.tokens[this.position++];
  }

  /** Takes the next token if it is one of these symbols, or the word for one. */
  private accept<T extends string>(...symbols: T[]): T | undefined {
    const { kind, text } = this.next;
    const symbol = (kind === 'name' ? OPERATOR_WORDS.get(text.toLowerCase()) : text) as T;
    if (!symbols.includes(symbol)) return undefined;
    this.position++;
    return symbol;
  }

  private expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`'${symbol}'`);
  }

  private unexpected(expected: string): Error {
    const { kind, text, at } = this.next;
    const found = kind === 'end' ? 'the end' : `'${text.slice(0, 40)}'`;
    return badExpression(this.source, at, `expected ${expected}, but found ${found}`);
  }
}
