// Random entries and queries. Each query comes as SQL, as code, and as a plain function that says what is right.
import fc from 'fast-check';
import { registerType } from '../../src/values/types.js';
import { Predicates as P, type Predicate } from '../../src/grid/query/predicates.js';

export class QueriedPerson {
  constructor(fields: object) {
    Object.assign(this, fields);
  }
}
class QueriedPlace extends QueriedPerson {}
registerType(QueriedPerson);
registerType(QueriedPlace);

export interface Query {
  sql: string;
  values: any[];
  predicate: Predicate;
  test: (value: any, key: any) => boolean;
}

const TEXTS = [
  '',
  'a',
  'ab',
  'Ab',
  'abc',
  'b',
  "O'Neil",
  'a%',
  'a_b',
  'a\\',
  '30',
  'true',
  'é',
  '😀',
  'x\ny',
  '?',
  'a b',
];
const text = fc.constantFrom(...TEXTS);
const number = fc.oneof(
  { weight: 6, arbitrary: fc.integer({ min: -2, max: 9 }) },
  { weight: 2, arbitrary: fc.constantFrom(0.1, 2.5, -1.5, 30, 1 / 3) },
  { weight: 1, arbitrary: fc.constantFrom<number | bigint>(-0, Infinity, -Infinity, 3n, 2n ** 70n, 2 ** 53) },
);
const date = fc.integer({ min: -1, max: 5 }).map((day) => new Date(day * 86_400_000));
const scalar = fc.oneof(text, number, date, fc.boolean());
const sometimes = <T>(usual: fc.Arbitrary<T>, ...rare: unknown[]) =>
  fc.oneof({ weight: 8, arbitrary: usual }, { weight: 1, arbitrary: fc.constantFrom(null, ...rare) });
const orInstance = (fields: fc.Arbitrary<object>, type: typeof QueriedPerson) =>
  fc.tuple(fields, fc.nat(4)).map(([value, draw]) => (draw === 0 ? new type(value) : { ...value }));

/** But for `mixed`, an attribute has one type, as a member's sorted index demands. */
export const people = orInstance(
  fc.record(
    {
      age: sometimes(number, NaN, undefined, {}),
      size: fc.oneof(number, fc.constantFrom(1e20, -1e20, 1e21, 1e-7)),
      name: sometimes(text, [], '\ud800'),
      active: sometimes(fc.boolean()),
      born: sometimes(date),
      mixed: scalar,
      tags: sometimes(fc.array(text, { maxLength: 3 }), 'a', new Set(['a'])),
      scores: fc.array(number, { maxLength: 3 }),
      home: sometimes(orInstance(fc.record({ city: text, floor: number }, { requiredKeys: [] }), QueriedPlace), 'a'),
      pets: fc.array(fc.record({ toy: fc.record({ name: text }), name: text }, { requiredKeys: [] }), { maxLength: 2 }),
    },
    { requiredKeys: [] },
  ),
  QueriedPerson,
);

type Read = (value: any, key: any) => unknown[];
const each = (list: any, part = (item: any) => item) => (Array.isArray(list) ? list.map(part) : [undefined]);
const ATTRIBUTES: [string, fc.Arbitrary<any>, Read][] = [
  ['age', number, (value) => [value.age]],
  ['size', number, (value) => [value.size]],
  ['name', text, (value) => [value.name]],
  ['this.name', text, (value) => [value.name]],
  ['active', fc.boolean(), (value) => [value.active]],
  ['born', date, (value) => [value.born]],
  ['mixed', scalar, (value) => [value.mixed]],
  ['absent', scalar, () => [undefined]],
  ['tags[any]', text, (value) => each(value.tags)],
  ['tags[1]', text, (value) => [each(value.tags)[1]]],
  ['scores[any]', number, (value) => each(value.scores)],
  ['scores[0]', number, (value) => [value.scores?.[0]]],
  ['home.city', text, (value) => [value.home?.city]],
  ['home.floor', number, (value) => [value.home?.floor]],
  ['pets[any].name', text, (value) => each(value.pets, (pet) => pet.name)],
  ['pets[0].toy.name', text, (value) => [value.pets?.[0]?.toy?.name]],
  ['__key', number, (_, key) => [key]],
];

const typeOf = (value: unknown) =>
  value instanceof Date ? 'date' : typeof value === 'bigint' ? 'number' : typeof value;
const atMost = (a: any, b: any) => typeOf(a) === typeOf(b) && a <= b;
const equal = (a: any, b: any) => (b === null ? a == null : atMost(a, b) && atMost(b, a));
const COMPARISONS: [string[], (attribute: string, value: any) => Predicate, (a: any, b: any) => boolean][] = [
  [['=', '=='], P.equal, equal],
  [['!=', '<>'], P.notEqual, (a, b) => !equal(a, b)],
  [['<'], P.lessThan, (a, b) => atMost(a, b) && !equal(a, b)],
  [['<='], P.lessEqual, atMost],
  [['>'], P.greaterThan, (a, b) => atMost(b, a) && !equal(a, b)],
  [['>='], P.greaterEqual, (a, b) => atMost(b, a)],
];
const LIKE_PIECES = { '%': '.*', _: '.', a: 'a', b: 'b', A: 'A', '\\%': '%', '\\_': '_', '\\\\': '\\\\', '😀': '😀' };

/** Values as SQL: written out where that is possible and wanted, else bound. */
function spelled(operands: any[], binds: boolean) {
  const isBound = (value: any) => binds || value instanceof Date || Math.abs(Number(value)) === Infinity;
  const literal = (value: any) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));
  return { texts: operands.map((value) => (isBound(value) ? '?' : literal(value))), values: operands.filter(isBound) };
}

const negated = (query: Query, sql: string): Query => ({
  ...query,
  sql,
  predicate: P.not(query.predicate),
  test: (value, key) => !query.test(value, key),
});

function comparisons([name, usual, read]: (typeof ATTRIBUTES)[number]) {
  const operand = fc.oneof({ weight: 12, arbitrary: usual }, { weight: 1, arbitrary: scalar });
  const query = (sql: string, values: any[], predicate: Predicate, accepts: (found: any) => boolean): Query => ({
    sql: `${name}${sql}`,
    values,
    predicate,
    test: (value, key) => read(value, key).some(accepts),
  });
  const signs = fc.tuple(fc.constantFrom(...COMPARISONS), operand, fc.nat(1), fc.boolean());
  const pieces = fc.array(fc.constantFrom(...Object.entries(LIKE_PIECES)), { maxLength: 3 });
  const worded = fc.oneof(
    fc.tuple(operand, operand, fc.boolean()).map(([from, other, binds]) => {
      const to = typeOf(from) === typeOf(other) ? other : from;
      const { texts, values } = spelled([from, to], binds);
      const accepts = (found: any) => atMost(from, found) && atMost(found, to);
      return query(` between ${texts.join(' AND ')}`, values, P.between(name, from, to), accepts);
    }),
    fc.tuple(fc.array(sometimes(operand), { minLength: 1, maxLength: 6 }), fc.boolean()).map(([list, binds]) => {
      const { texts, values } = spelled(list, binds);
      const accepts = (found: any) => list.some((item) => equal(found, item));
      return query(` IN(${texts.join(',')})`, values, P.in(name, ...list), accepts);
    }),
    fc.tuple(pieces, fc.constantFrom('like', 'like', 'ilike', 'regex' as const)).map(([parts, operator]) => {
      const source = parts.map(([, regex]) => regex.replace('.', '[^]')).join('');
      const pattern = operator === 'regex' ? source : parts.map(([like]) => like).join('');
      const regex = new RegExp(`^${source}$`, operator === 'ilike' ? 'iu' : 'u');
      const accepts = (found: any) => typeof found === 'string' && regex.test(found);
      return query(` ${operator} '${pattern}'`, [], P[operator as 'like'](name, pattern), accepts);
    }),
  );
  return fc.oneof(
    {
      weight: 8,
      arbitrary: signs.map(([[spellings, build, holds], value, draw, binds]) => {
        const { texts, values } = spelled([value], binds);
        const sql = ['', spellings[draw % spellings.length], texts[0]].join(binds ? '' : ' ');
        return query(sql, values, build(name, value), (found) => holds(found, value));
      }),
    },
    { weight: 6, arbitrary: worded },
    { weight: 1, arbitrary: worded.map((plain) => negated(plain, plain.sql.replace(' ', ' NOT '))) },
    {
      weight: 1,
      arbitrary: fc.constantFrom(
        query('', [], P.equal(name, true), (found) => found === true),
        query(' IS NULL', [], P.equal(name, null), (found) => found == null),
        query(' is not null', [], P.notEqual(name, null), (found) => found != null),
      ),
    },
  );
}

const joined = (operator: 'and' | 'or', parts: Query[]): Query => ({
  sql: parts.map(({ sql }) => sql).join(` ${operator}\n`),
  values: parts.flatMap(({ values }) => values),
  predicate: P[operator](...parts.map(({ predicate }) => predicate)),
  test: (value, key) => parts[operator === 'and' ? 'every' : 'some']((part) => part.test(value, key)),
});

function queriesOf(depth: number): fc.Arbitrary<Query> {
  const some = (part: fc.Arbitrary<Query>, operator: 'and' | 'or') =>
    fc.array(part, { minLength: 1, maxLength: 2 }).map((parts) => joined(operator, parts));
  const comparison = fc.oneof(...ATTRIBUTES.map(comparisons));
  const inner = depth === 0 ? comparison : queriesOf(depth - 1).map((query) => ({ ...query, sql: `(${query.sql})` }));
  const one = fc.oneof(
    { weight: 8, arbitrary: comparison },
    { weight: 1, arbitrary: inner },
    { weight: 1, arbitrary: inner.map((query) => negated(query, `NOT ${query.sql}`)) },
  );
  return some(some(one, 'and'), 'or');
}

export const queries = queriesOf(2);
