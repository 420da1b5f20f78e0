import { expect } from 'chai';
import fc from 'fast-check';
import { compile } from '../../src/grid/query/compile.js';
import { matches } from '../../src/grid/query/condition.js';
import { Predicates, SqlPredicate } from '../../src/grid/query/predicates.js';
import { people, queries } from './query-cases.js';

const holds = (sql: string, value: unknown, values?: any[]) =>
  matches(compile(new SqlPredicate(sql, values)), { id: 1, value });
const refusal = (predicate: unknown, message: RegExp) =>
  expect(() => compile(predicate))
    .to.throw(message)
    .with.property('code', 'JCACHE_BAD_PREDICATE');

describe('SQL predicates', () => {
  it('mean what the same predicate in code means, and what a plain function says', () => {
    const sample = fc.sample(people, { seed: 9, numRuns: 30 });
    const property = fc.property(queries, ({ sql, values, predicate, test }) => {
      const expected = sample.map(test);
      for (const condition of [new SqlPredicate(sql, values), predicate].map(compile)) {
        expect(sample.map((value, id) => matches(condition, { id, value }))).to.eql(expected, sql);
      }
    });
    fc.assert(property, { seed: 107, numRuns: 1000 });
  });

  it('give a result or a clear error for any text', () => {
    const tokens =
      "a b.c t[any] [ . 1 -2.5e3 1e 'x' '' ' ? ( ) , = != ! <> < >= AND or NOT in IS null true like regex between \\ % \0 é".split(
        ' ',
      );
    const soup = fc.array(fc.constantFrom(...tokens), { maxLength: 8 }).map((parts) => parts.join(' '));
    const damaged = fc
      .tuple(queries, fc.nat(), fc.nat(3), fc.constantFrom('', ...tokens))
      .map(([{ sql }, at, cut, token]) => sql.slice(0, at % sql.length) + token + sql.slice((at % sql.length) + cut));
    const outcomes = { results: 0, errors: 0 };
    const property = fc.property(fc.oneof(soup, damaged, fc.string({ unit: 'binary' })), (sql) => {
      try {
        holds(
          sql,
          { a: 1, name: 'a' },
          sql.match(/\?/g)?.map(() => 'a'),
        );
        outcomes.results++;
      } catch (error: any) {
        expect(error.code, error.stack).to.equal('JCACHE_BAD_PREDICATE');
        expect(error.message).to.match(/at character \d+|for each \?|must be|cannot be|no JavaScript regular/);
        outcomes.errors++;
      }
    });
    fc.assert(property, { seed: 107, numRuns: 2000 });
    expect(Math.min(outcomes.results, outcomes.errors)).to.be.above(100);
  });

  it('keep any bound or escaped text as text', () => {
    const hostile = fc.array(fc.constantFrom("'", '%', '_', '\\', '?', ' OR ', 'a', '=', ')')).map((s) => s.join(''));
    const property = fc.property(hostile, hostile, (name, other) => {
      for (const [sql, value] of [
        ['name = ?', name],
        ['name IN (?)', [name]],
        ['name LIKE ?', Predicates.escapeLike(name)],
      ] as const) {
        expect([name, other].map((each) => holds(sql, { name: each }, [value]))).to.eql([true, name === other]);
      }
      expect(holds('name LIKE ?', { name: name + other }, [`${Predicates.escapeLike(name)}%`])).to.equal(true);
    });
    fc.assert(property, { seed: 107, numRuns: 300 });
  });

  it("read Hazelcast's spellings", () => {
    const joe = { name: 'Joe', age: 29, active: true, id: 9007199254740993n };
    for (const sql of ['active AND age < 30', 'name = Joe', 'name like J%', 'id = 9007199254740993', 'x = null']) {
      expect(holds(sql, joe), sql).to.equal(true);
    }
    for (const sql of ["age = '29'", 'id = 9007199254740992', 'constructor IS NOT NULL', 'name.length = 3']) {
      expect(holds(sql, joe), sql).to.equal(false);
    }
  });

  it('match many wildcards without backtracking', () => {
    expect(holds('this LIKE ?', 'a'.repeat(2000), [`${'%a'.repeat(200)}b`])).to.equal(false);
  });

  it('work up to the limits of length and depth, and say so beyond', () => {
    const nested = (depth: number) => `${'b OR a AND ('.repeat(depth)}a${')'.repeat(depth)}`;
    expect(holds(nested(64), { a: true })).to.equal(true);
    refusal(new SqlPredicate(nested(65)), /nested 64 deep/);
    refusal(new SqlPredicate('('.repeat(65_536)), /nested 64 deep/);
    refusal(new SqlPredicate('NOT '.repeat(16_000)), /nested 64 deep/);
    expect(holds(`${'b OR '.repeat(13_107)}a`, { a: true })).to.equal(true);
    expect(holds(`a='${'x'.repeat(65_532)}'`, { a: 'x'.repeat(65_532) })).to.equal(true);
    refusal(new SqlPredicate('a'.padEnd(65_537)), /may have 65536 characters/);

    let [deep, wide] = [Predicates.alwaysTrue(), Predicates.alwaysTrue()];
    for (let level = 0; level < 300; level++) deep = Predicates.not(deep);
    for (let level = 0; level < 100; level++) wide = Predicates.and(wide, wide);
    for (const predicate of [deep, wide]) refusal(predicate, /50000 predicates, nested 256 deep/);
  });

  it('name what is wrong', () => {
    refusal(new SqlPredicate('age <'), /character 6: expected a number.*found the end/);
    refusal(new SqlPredicate("name = 'Joe"), /character 8: .*no closing quote/);
    refusal(new SqlPredicate('born > 2020-01-01'), /character 8/);
    refusal(new SqlPredicate('age = ?'), /makes 1, but got 0/);
    refusal(new SqlPredicate('age = ?', 1 as any), /must be an array/);
    refusal(new SqlPredicate('age = ?', [undefined as any]), /'age' cannot be compared with undefined/);
    refusal(new SqlPredicate('age < null'), /cannot be compared with null/);
    refusal(Predicates.between('age', 1, 'z'), /between a number and a string/);
    refusal(Predicates.equal('a..b', 1), /must be a path/);
    refusal(Predicates.regex('a', 'a)|(b'), /no JavaScript regular expression/);
    for (const given of ['age < 30', null, {}, () => true]) refusal(given, /needs a predicate/);
  });
});
