import { wrongType } from './errors.js';
import type { ArithmeticOperator } from './syntax.js';

/**
 * A Java double that happens to be whole, such as `2.0`. Any other whole number is an integer, which divides and prints
 * differently. It lives only inside an expression.
 */
export class WholeDouble {
  constructor(readonly value: number) {}
}

export function asDouble(value: number): number | WholeDouble {
  return Number.isSafeInteger(value) ? new WholeDouble(value) : value;
}

export function unbox(value: unknown): unknown {
  return value instanceof WholeDouble ? value.value : value;
}

export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

export function isInteger(value: unknown): value is number | bigint {
  return Number.isSafeInteger(value) || typeof value === 'bigint';
}

/** A number where that loses no digit. */
export function narrow(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function toNumber(value: unknown): number {
  const plain = unbox(value);
  if (!isNumeric(plain)) throw wrongType('a number', plain);
  return Number(plain);
}

export function toInteger(value: unknown): number {
  if (!isInteger(value)) throw wrongType('a whole number', unbox(value));
  return Number(value);
}

/** A position from 0 to `last`. */
export function toIndex(value: unknown, last: number): number {
  const index = toInteger(value);
  if (index < 0 || index > last) throw new RangeError(`the index ${index} is out of bounds`);
  return index;
}

function apply(operator: ArithmeticOperator, a: number, b: number): number;
function apply(operator: ArithmeticOperator, a: bigint, b: bigint): bigint;
function apply(operator: ArithmeticOperator, a: number | bigint, b: number | bigint): number | bigint {
  const [left, right] = [a as number, b as number];
  switch (operator) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case '/':
      return left / right;
    case '%':
      return left % right;
    case '^':
      return left ** right;
  }
}

const MAX_EXPONENT = 1024;

/** Java's arithmetic, except that integers grow into a bigint instead of overflowing. */
export function calculate(operator: ArithmeticOperator, a: unknown, b: unknown): unknown {
  if (!isInteger(a) || !isInteger(b)) return asDouble(apply(operator, toNumber(a), toNumber(b)));
  if ((operator === '/' || operator === '%') && Number(b) === 0) throw new RangeError('division by zero');
  if (operator === '^' && b > MAX_EXPONENT) throw new RangeError(`the exponent is above ${MAX_EXPONENT}`);
  if (typeof a === 'number' && typeof b === 'number') {
    // Adding zero turns -0, which Java's integers lack, into 0.
    const result = Math.trunc(apply(operator, a, b)) + 0;
    if (Number.isSafeInteger(result)) return result;
  }
  return apply(operator, BigInt(a), BigInt(b));
}

/** As Java's `Double.toString`. */
export function doubleText(value: number): string {
  const size = Math.abs(value);
  const isPlain = size === 0 || !Number.isFinite(size) || (size >= 1e-3 && size < 1e7);
  const text = isPlain ? String(value) : value.toExponential().replace(/e\+?/, 'E');
  return text.replace(/^(-?\d+)(?=E|$)/, '$1.0');
}
