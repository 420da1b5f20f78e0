import { CacheException, IllegalArgumentError, describeValue, messageOf } from '@jcache/cache-api';
import type { CallSite } from './evaluator.js';

const QUOTED_LENGTH = 200;

function locate(source: string, at: number): string {
  const start = Math.max(0, Math.min(at - QUOTED_LENGTH / 2, source.length - QUOTED_LENGTH));
  const end = start + QUOTED_LENGTH;
  return `"${start > 0 ? '…' : ''}${source.slice(start, end)}${end < source.length ? '…' : ''}" at column ${at + 1}`;
}

/** A mistake that the text alone shows. `at` is its offset. */
export function badExpression(source: string, at: number, problem: string): IllegalArgumentError {
  return new IllegalArgumentError(`Bad expression ${locate(source, at)}: ${problem}.`, {
    code: 'JCACHE_BAD_EXPRESSION',
  });
}

/** Places what an operator or a method threw in its expression. */
export function failedExpression(source: string, at: number, site: CallSite, cause: unknown): CacheException {
  const owner = site.className ? `${site.className}.${site.methodName}` : site.methodName || 'anonymous';
  const problem = messageOf(cause).replace(/\.$/, '');
  return new CacheException(`${owner}: the expression ${locate(source, at)} failed: ${problem}.`, {
    code: 'JCACHE_EXPRESSION_FAILED',
    cause,
  });
}

/** Names a value's type and never its content: an argument may be a password. */
export function describeType(value: unknown): string {
  if (value == null) return 'null';
  return typeof value === 'object' ? describeValue(value) : `a ${typeof value}`;
}

export function wrongType(expected: string, value: unknown): TypeError {
  return new TypeError(`expected ${expected}, but found ${describeType(value)}`);
}
