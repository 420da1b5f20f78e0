// any        = all {OR all}
// all        = one {AND one}
// one        = NOT one | '(' any ')' | attribute [comparison]
// comparison = operator value | IS [NOT] NULL | [NOT] (BETWEEN value AND value | IN list | (LIKE | ILIKE | REGEX) value)
import { describeValue } from '@jcache/cache-api';
import { badPredicate, DEEPEST_SQL, LONGEST_SQL } from './limits.js';
import { Predicates, type Predicate } from './predicates.js';

interface Token {
  readonly kind: 'keyword' | 'sign' | 'text' | 'word' | 'end';
  /** A keyword is in upper case, and a text has lost its quotes. */
  readonly text: string;
  readonly at: number;
}

const KEYWORD = /^(and|or|not|between|in|is|like|ilike|regex|null|true|false)$/i;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const ATTRIBUTE = /^[\p{L}_$@][\p{L}\p{M}\p{N}_$@.[\]]*$/u;
/** Hazelcast reads a word without quotes as text. */
const BARE_TEXT = /^[\p{L}_%][\p{L}\p{M}\p{N}_%.-]*$/u;

export function parseSql(sql: unknown, values: unknown): Predicate {
  if (typeof sql !== 'string') throw badPredicate(`An SQL predicate must be a string, but is ${describeValue(sql)}.`);
  if (sql.length > LONGEST_SQL) {
    throw badPredicate(
      `An SQL predicate may have ${LONGEST_SQL} characters, but has ${sql.length}. Bind long lists with IN (?).`,
    );
  }
  if (!Array.isArray(values)) {
    throw badPredicate(`The values of an SQL predicate must be an array, but are ${describeValue(values)}.`);
  }
  return new SqlParser(tokensOf(sql), values).parse();
}

function syntaxError(at: number, problem: string): Error {
  return badPredicate(`The SQL predicate is not valid at character ${at + 1}: ${problem}.`);
}

function tokensOf(sql: string): Token[] {
  const tokens: Token[] = [];
  for (const match of sql.matchAll(/'((?:[^']|'')*)('?)|(<=|>=|<>|!=|==|[<>=!(),?])|[^\s'<>=!(),?]+/g)) {
    const [whole, quoted, closer, sign] = match;
    const at = match.index;
    if (closer === '') throw syntaxError(at, "this text has no closing quote. Write a quote inside a text as ''");
    if (closer) tokens.push({ kind: 'text', text: quoted.replaceAll("''", "'"), at });
    else if (KEYWORD.test(whole)) tokens.push({ kind: 'keyword', text: whole.toUpperCase(), at });
    else tokens.push({ kind: sign ? 'sign' : 'word', text: whole, at });
  }
  return [...tokens, { kind: 'end', text: '', at: sql.length }];
}

function numberOf(text: string): number | bigint {
  const number = Number(text);
  return /^[+-]?\d+$/.test(text) && !Number.isSafeInteger(number) ? BigInt(text) : number;
}

class SqlParser {
  private position = 0;
  private bound = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly values: readonly unknown[],
  ) {}

  parse(): Predicate {
    const places = this.tokens.filter(({ kind, text }) => kind === 'sign' && text === '?').length;
    if (places !== this.values.length) {
      throw badPredicate(
        `The SQL predicate needs a value for each ? outside quotes, which makes ${places}, but got ${this.values.length}.`,
      );
    }
    const predicate = this.any(0);
    if (this.next.kind !== 'end') throw this.expected('AND, OR or the end');
    return predicate;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  /** Moves past the next token if it is one of these keywords or signs, and gives it. */
  private take(...texts: string[]): string | undefined {
    const { kind, text } = this.next;
    if ((kind !== 'keyword' && kind !== 'sign') || !texts.includes(text)) return undefined;
    this.position++;
    return text;
  }

  private demand(text: string): void {
    if (!this.take(text)) throw this.expected(text);
  }

  private expected(what: string): Error {
    const { kind, text, at } = this.next;
    const found = kind === 'end' ? 'the end' : kind === 'text' ? 'a text in quotes' : describeValue(text);
    return syntaxError(at, `expected ${what}, but found ${found}`);
  }

  private any(depth: number): Predicate {
    return this.joined('or', () => this.joined('and', () => this.one(depth)));
  }

  private joined(operator: 'and' | 'or', part: () => Predicate): Predicate {
    const operands = [part()];
    while (this.take(operator.toUpperCase())) operands.push(part());
    return operands.length === 1 ? operands[0] : { operator, operands };
  }

  private one(depth: number): Predicate {
    if (depth > DEEPEST_SQL) throw syntaxError(this.next.at, `brackets and NOTs may be nested ${DEEPEST_SQL} deep`);
    if (this.take('NOT')) return Predicates.not(this.one(depth + 1));
    if (this.take('(')) {
      const inner = this.any(depth + 1);
      this.demand(')');
      return inner;
    }
    const { kind, text } = this.next;
    if (kind !== 'word' || !ATTRIBUTE.test(text)) throw this.expected('an attribute');
    this.position++;
    return this.comparison(text);
  }

  private comparison(attribute: string): Predicate {
    if (this.take('=', '==')) return { operator: 'in', operands: [attribute, [this.value()]] };
    const sign = this.take('!=', '<>', '<', '<=', '>', '>=');
    if (sign) return { operator: sign === '<>' ? '!=' : sign, operands: [attribute, this.value()] };
    if (this.take('IS')) {
      const test = this.take('NOT') ? Predicates.notEqual : Predicates.equal;
      this.demand('NULL');
      return test(attribute, null);
    }
    const isNegated = this.take('NOT');
    const operator = this.take('BETWEEN', 'IN', 'LIKE', 'ILIKE', 'REGEX')?.toLowerCase();
    if (operator === undefined) {
      if (isNegated) throw this.expected('BETWEEN, IN, LIKE, ILIKE or REGEX');
      return Predicates.equal(attribute, true);
    }
    const operands = [attribute, operator === 'in' ? this.list() : this.value()];
    if (operator === 'between') {
      this.demand('AND');
      operands.push(this.value());
    }
    return isNegated ? Predicates.not({ operator, operands }) : { operator, operands };
  }

  private list(): unknown[] {
    this.demand('(');
    const items = [this.value()];
    while (this.take(',')) items.push(this.value());
    this.demand(')');
    return items.flat();
  }

  private value(): unknown {
    if (this.take('?')) return this.values[this.bound++];
    const constant = this.take('NULL', 'TRUE', 'FALSE');
    if (constant) return constant === 'NULL' ? null : constant === 'TRUE';
    const { kind, text } = this.next;
    const isNumber = kind === 'word' && NUMBER.test(text);
    if (!isNumber && kind !== 'text' && !(kind === 'word' && BARE_TEXT.test(text))) {
      throw this.expected("a number, a 'text', TRUE, FALSE, NULL or ?");
    }
    this.position++;
    return isNumber ? numberOf(text) : text;
  }
}
