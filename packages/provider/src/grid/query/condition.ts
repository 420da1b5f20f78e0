// What a predicate means. Both engines decide with `matches`; indexes and members only narrow down the candidates.
import type { Attribute, QueriedEntry } from './attribute.js';
import type { LikePattern } from './like.js';
import { isWithin, termOf, type Range, type TermType, type TermValue } from './terms.js';

export interface Choices {
  readonly terms: ReadonlyMap<TermType, ReadonlySet<TermValue>>;
  readonly hasNull: boolean;
}

export type Comparison = { readonly attribute: Attribute } & (
  | { readonly kind: 'in' | 'differs'; readonly choices: Choices }
  | { readonly kind: 'range'; readonly range: Range }
  | { readonly kind: 'like'; readonly pattern: LikePattern }
  | { readonly kind: 'regex'; readonly pattern: RegExp }
);

export type Condition =
  | Comparison
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly part: Condition };

export function matches(condition: Condition, entry: QueriedEntry): boolean {
  switch (condition.kind) {
    case 'and':
      return condition.parts.every((part) => matches(part, entry));
    case 'or':
      return condition.parts.some((part) => matches(part, entry));
    case 'not':
      return !matches(condition.part, entry);
    default:
      return condition.attribute.read(entry).some((value) => accepts(condition, value));
  }
}

function accepts(comparison: Comparison, value: unknown): boolean {
  switch (comparison.kind) {
    case 'in':
      return isAmong(value, comparison.choices);
    case 'differs':
      return !isAmong(value, comparison.choices);
    case 'range':
      return isWithin(termOf(value), comparison.range);
    default:
      return typeof value === 'string' && comparison.pattern.test(value);
  }
}

function isAmong(value: unknown, { terms, hasNull }: Choices): boolean {
  if (value == null) return hasNull;
  const term = termOf(value);
  return term !== undefined && terms.get(term.type)?.has(term.value) === true;
}

/** Ranges that together hold all that a comparison accepts, if there are such. */
export function rangesOf(comparison: Comparison): Range[] | undefined {
  if (comparison.kind === 'range') return [comparison.range];
  if (comparison.kind === 'like') return rangesFrom(comparison.pattern.literals[0]);
  if (comparison.kind !== 'in' || comparison.choices.hasNull) return undefined;
  return [...comparison.choices.terms].flatMap(([type, values]) =>
    Array.from(values, (value) => ({ type, from: { value, isIncluded: true }, to: { value, isIncluded: true } })),
  );
}

function rangesFrom(prefix: string): Range[] | undefined {
  // It stops short of the surrogates, so that both bounds are well-formed.
  const start = /^[^\ud7ff-\uffff]*/.exec(prefix)![0];
  if (start === '') return undefined;
  const end = start.slice(0, -1) + String.fromCharCode(start.charCodeAt(start.length - 1) + 1);
  return [{ type: 'string', from: { value: start, isIncluded: true }, to: { value: end, isIncluded: false } }];
}
