import { elementsOf } from './collections.js';
import { wrongType } from './errors.js';
import { areEqual, compare, convertToText } from './java-object.js';
import { calculate } from './numbers.js';
import { toRegExp } from './patterns.js';
import type { ArithmeticOperator, RelationalOperator } from './syntax.js';

const TRUE_WORDS = ['true', 'on', 'yes', '1'];
const FALSE_WORDS = ['false', 'off', 'no', '0'];

/** Spring's conversion: a few words count, and a number or an object is an error instead of being truthy. */
export function toBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  const word = typeof value === 'string' ? value.trim().toLowerCase() : '';
  if (TRUE_WORDS.includes(word)) return true;
  if (FALSE_WORDS.includes(word)) return false;
  throw wrongType('true or false', value);
}

/** A whole condition may also be null or empty, which is false. */
export function toCondition(value: unknown): boolean {
  return value !== null && !(typeof value === 'string' && value.trim() === '') && toBoolean(value);
}

export function operate(operator: ArithmeticOperator, a: unknown, b: unknown): unknown {
  const joinsText = operator === '+' && (typeof a === 'string' || typeof b === 'string');
  return joinsText ? convertToText(a) + convertToText(b) : calculate(operator, a, b);
}

export function matches(text: unknown, pattern: RegExp): boolean {
  if (text === null) throw wrongType('a string', text);
  return pattern.test(convertToText(text));
}

function isBetween(value: unknown, range: unknown): boolean {
  const bounds = elementsOf(range);
  if (bounds.length !== 2) throw new TypeError("'between' needs a list of two bounds");
  return compare(value, bounds[0] ?? null) >= 0 && compare(value, bounds[1] ?? null) <= 0;
}

export const RELATIONS: Readonly<Record<RelationalOperator, (a: unknown, b: unknown) => boolean>> = {
  '>': (a, b) => compare(a, b) > 0,
  '>=': (a, b) => compare(a, b) >= 0,
  '<': (a, b) => compare(a, b) < 0,
  '<=': (a, b) => compare(a, b) <= 0,
  '==': areEqual,
  '!=': (a, b) => !areEqual(a, b),
  between: isBetween,
  matches: (text, pattern) => matches(text, toRegExp(pattern, 'whole')),
};

/** The same as `RELATIONS` gives for two numbers, in a form that the engine inlines. */
export function relateNumbers(operator: RelationalOperator, a: number, b: number): boolean {
  if (operator === '>') return a > b;
  if (operator === '<') return a < b;
  if (operator === '>=') return a >= b;
  if (operator === '<=') return a <= b;
  return (a === b) === (operator === '==');
}
