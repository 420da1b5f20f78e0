import { expect } from 'chai';
import fc from 'fast-check';
import { compileExpression } from '@jcache/annotations/expression/compile';
import { evaluate, expectRefused, siteWith } from './support.js';

const RUNS = { seed: 107, numRuns: 1000 };

/** Generated text, its value, and the precedence of its outermost operator. */
type Sample = { text: string; value: any; level: number };

const operand = ({ text, level }: Sample, least: number) => (level < least ? `(${text})` : text);
const binary = (level: number, spellings: string[], left, right, apply, leftLevel = level) =>
  fc.tuple(left, fc.constantFrom(...spellings), right).map(([a, spelling, b]: any) => ({
    text: `${operand(a, leftLevel)} ${spelling} ${operand(b, level + 1)}`,
    value: apply(a.value, b.value),
    level,
  }));

const { integer } = fc.letrec<{ integer: Sample; boolean: Sample }>((tie) => {
  const [integer, boolean] = [tie('integer'), tie('boolean')];
  const depth = { maxDepth: 5, depthIdentifier: 'expression' };
  const leaf = fc.oneof(
    fc.bigInt(0n, 2n ** 54n).map((value) => ({ text: String(value), value, level: 7 })),
    fc.constant({ text: '#a', value: -7n, level: 7 }),
  );
  const divisor = leaf.filter(({ value }) => value !== 0n);
  return {
    integer: fc.oneof(
      depth,
      leaf,
      binary(4, ['+'], integer, integer, (a, b) => a + b),
      binary(4, ['-'], integer, integer, (a, b) => a - b),
      binary(5, ['*'], integer, integer, (a, b) => a * b),
      binary(5, ['/', 'div'], integer, divisor, (a, b) => a / b),
      binary(5, ['%', 'MOD'], integer, divisor, (a, b) => a % b),
      integer.map((a) => ({ text: `-${operand(a, 6)}`, value: -a.value, level: 6 })),
      fc.tuple(boolean, integer, integer).map(([test, a, b]) => ({
        text: `${test.text} ? ${a.text} : ${b.text}`,
        value: test.value ? a.value : b.value,
        level: 0,
      })),
    ),
    boolean: fc.oneof(
      depth,
      fc.boolean().map((value) => ({ text: String(value), value, level: 7 })),
      binary(1, ['or', '||'], boolean, boolean, (a, b) => a || b),
      binary(2, ['And', '&&'], boolean, boolean, (a, b) => a && b),
      binary(3, ['<', 'lt'], integer, integer, (a, b) => a < b, 4),
      binary(3, ['==', 'eq'], integer, integer, (a, b) => a === b, 4),
      boolean.map((a) => ({ text: `not ${operand(a, 6)}`, value: !a.value, level: 6 })),
    ),
  };
});

const FRAGMENTS =
  `#a #b #this #root @x T(Math) .max .id ?.id .size() .toString() .get( .constructor args . , : ? ?: ( ) [ ] { }
  .?[ .![ .^[ + - * / ^ ! == < and matches between 0 1.0 'x' ' null true`.split(/\s+/);

describe('the expression parser', () => {
  it('agrees with exact arithmetic on precedence and association', () => {
    fc.assert(
      fc.property(integer, ({ text, value }) => {
        expect(String(evaluate(text, { a: -7 })), text).to.equal(String(value));
      }),
      RUNS,
    );
  });

  it('reads back any quoted text', () => {
    const text = fc.string({ unit: fc.oneof(fc.constantFrom("'", '"', '\\', '#'), fc.string({ unit: 'binary' })) });
    fc.assert(
      fc.property(text, fc.constantFrom("'", '"'), (value, quote) => {
        expect(evaluate(quote + value.replaceAll(quote, quote + quote) + quote)).to.equal(value);
      }),
      RUNS,
    );
  });

  it('gives a value or a placed error for any text', () => {
    const soup = fc.array(fc.constantFrom(...FRAGMENTS), { maxLength: 7 }).map((parts) => parts.join(' '));
    const outcomes = new Set();
    fc.assert(
      fc.property(fc.oneof(soup, soup, soup, fc.string({ unit: 'binary' })), fc.jsonValue(), (source, a) => {
        let stage = 'JCACHE_BAD_EXPRESSION';
        let value;
        try {
          const expression = compileExpression(source, ['a', 'b']);
          stage = 'JCACHE_EXPRESSION_FAILED';
          value = expression.value([a, [1, { id: 2 }]], {}, siteWith({ x: {} }));
        } catch (error: any) {
          expect(error.code, error.stack).to.equal(stage);
          expect(Number(/at column (\d+)/.exec(error.message)?.[1])).to.be.within(1, source.length + 1);
          outcomes.add(stage);
          return;
        }
        expect(typeof value).to.not.be.oneOf(['function', 'undefined', 'symbol']);
        outcomes.add('value');
      }),
      { ...RUNS, numRuns: 4000 },
    );
    expect(outcomes.size).to.equal(3);
  });

  it('takes 10,000 characters and no more', () => {
    expect(evaluate(`10${'+1'.repeat(4999)}`)).to.equal(5009);
    expect(evaluate(`#a${'[0]'.repeat(3332)}`, { a: 'x' })).to.equal('x');
    expectRefused(`100${'+1'.repeat(4999)}`, /^(?=.{0,400}$).*longer than 10,000 characters/);
  });

  it('takes 100 levels and no more, of every kind of nesting', () => {
    const nestings = [
      ['(', ')'],
      ['{', '}'],
      ['{k:', '}'],
      ['-', ''],
      ['null?:', ''],
      ['false?0:', ''],
      ['T(Math).abs(', ')'],
      ['#a[', ']'],
      ['#a.![', ']'],
    ];
    for (const [open, close] of nestings) {
      const nested = (depth) => `${open.repeat(depth)}0${close.repeat(depth)}`;
      expect([evaluate(nested(100), { a: [0] })].flat(Infinity), open).to.have.length(1);
      expectRefused(nested(101), 'deeper than 100 levels');
    }
    expectRefused('('.repeat(10_000), 'deeper than 100 levels');
  });
});
