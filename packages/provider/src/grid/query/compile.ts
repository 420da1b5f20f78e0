import { describeValue, messageOf } from '@jcache/cache-api';
import { Attribute, type QueriedEntry } from './attribute.js';
import { matches, type Choices, type Comparison, type Condition } from './condition.js';
import { LikePattern } from './like.js';
import { badPredicate, DEEPEST_PREDICATE, MOST_PREDICATES } from './limits.js';
import type { Predicate } from './predicates.js';
import { parseSql } from './sql-parser.js';
import { termOf, type Range, type Term, type TermType, type TermValue } from './terms.js';

/** Checks a predicate, and gives what it means. */
export function compile(predicate: unknown): Condition {
  let count = 0;
  function conditionOf(given: unknown, depth: number): Condition {
    if (depth > DEEPEST_PREDICATE || ++count > MOST_PREDICATES) {
      throw badPredicate(
        `A query may hold ${MOST_PREDICATES} predicates, nested ${DEEPEST_PREDICATE} deep. Pass many to one call of ` +
          'Predicates.and or Predicates.or, or use Predicates.in.',
      );
    }
    const { operator, operands } = (given ?? {}) as Partial<Predicate>;
    if (!Array.isArray(operands)) throw notAPredicate(given);
    if (operator === 'sql') return conditionOf(parseSql(operands[0], operands[1]), depth + 1);
    if (operator === 'not') return { kind: operator, part: conditionOf(operands[0], depth + 1) };
    if (operator === 'and' || operator === 'or') {
      return { kind: operator, parts: Array.from(operands, (part) => conditionOf(part, depth + 1)) };
    }
    return comparisonOf(given as Predicate);
  }
  return conditionOf(predicate, 0);
}

export function matcherOf(predicate: Predicate): (entry: QueriedEntry) => boolean {
  const condition = compile(predicate);
  return (entry) => matches(condition, entry);
}

function comparisonOf(predicate: Predicate): Comparison {
  const { operator, operands } = predicate;
  const [path, operand, upper] = operands;
  const attribute = new Attribute(path);
  const owner = `'${String(path)}'`;
  switch (operator) {
    case 'in':
      if (!Array.isArray(operand)) throw notAPredicate(predicate);
      return { kind: 'in', attribute, choices: choicesOf(owner, operand) };
    case '!=':
      return { kind: 'differs', attribute, choices: choicesOf(owner, [operand]) };
    case '<':
    case '<=':
    case '>':
    case '>=': {
      const { type, value } = requireTerm(owner, operand);
      const end = operator.startsWith('<') ? 'to' : 'from';
      return { kind: 'range', attribute, range: { type, [end]: { value, isIncluded: operator.endsWith('=') } } };
    }
    case 'between':
      return { kind: 'range', attribute, range: between(owner, operand, upper) };
    case 'like':
    case 'ilike':
      return { kind: 'like', attribute, pattern: new LikePattern(requireText(owner, operand), operator === 'ilike') };
    case 'regex':
      return { kind: 'regex', attribute, pattern: wholeTextRegExp(owner, requireText(owner, operand)) };
    default:
      throw notAPredicate(predicate);
  }
}

function choicesOf(owner: string, values: readonly unknown[]): Choices {
  const terms = new Map<TermType, Set<TermValue>>();
  for (const given of values) {
    if (given === null) continue;
    const { type, value } = requireTerm(owner, given);
    terms.set(type, (terms.get(type) ?? new Set<TermValue>()).add(value));
  }
  return { terms, hasNull: values.includes(null) };
}

function between(owner: string, lower: unknown, upper: unknown): Range {
  const [from, to] = [requireTerm(owner, lower), requireTerm(owner, upper)];
  if (from.type !== to.type) {
    throw badPredicate(`${owner} cannot be between a ${from.type} and a ${to.type}. Give two ends of one type.`);
  }
  return { type: from.type, from: { value: from.value, isIncluded: true }, to: { value: to.value, isIncluded: true } };
}

function requireTerm(owner: string, value: unknown): Term {
  const term = termOf(value);
  if (term) return term;
  throw badPredicate(
    `${owner} cannot be compared with ${describeValue(value)}. Give a string, number, bigint, boolean or valid Date, ` +
      'or null in a test for equality.',
  );
}

function requireText(owner: string, pattern: unknown): string {
  if (typeof pattern === 'string') return pattern;
  throw badPredicate(`The pattern for ${owner} must be a string, but is ${describeValue(pattern)}.`);
}

function wholeTextRegExp(owner: string, pattern: string): RegExp {
  try {
    // Alone first, so that it cannot close the group around it.
    return new RegExp(`^(?:${new RegExp(pattern, 'u').source})$`, 'u');
  } catch (cause) {
    throw badPredicate(`The pattern for ${owner} is no JavaScript regular expression: ${messageOf(cause)}.`, cause);
  }
}

function notAPredicate(given: unknown): Error {
  return badPredicate(
    `A query needs a predicate made by jcache's Predicates or new SqlPredicate(text), but got ${describeValue(given)}.`,
  );
}
