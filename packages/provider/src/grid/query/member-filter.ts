// What the members are asked for a condition. They see the stored form and convert between types, so their verdict is
// not ours. This filter therefore promises less: it passes every entry that matches, or else it fails on the member.
import { FORMAT_VERSION } from '../../stores/hazelcast/data/values.js';
import { isWellFormed } from '../../values/unicode.js';
import { ANY, pathOf, type Attribute, type Step } from './attribute.js';
import { rangesOf, type Comparison, type Condition } from './condition.js';
import {
  and,
  between,
  compare,
  isNull,
  like,
  not,
  or,
  type MemberPredicate,
  type MemberValue,
} from './member-predicates.js';
import type { Range, TermType, TermValue } from './terms.js';

/** The field that a value has if it is more than plain JSON. */
export const MARK = '@jcache';

/** A longer list of values is sent as its least and greatest. */
const MOST_RANGES = 100;
const FIELD = /^[\p{L}_][\p{L}\p{M}\p{N}_$-]*$/u;
const LEAST: Record<TermType, MemberValue> = {
  number: -Number.MAX_VALUE,
  date: -Number.MAX_VALUE,
  string: '',
  boolean: false,
};

export function memberFilter(condition: Condition): MemberPredicate {
  // Where the mark is a number, the value is wrapped as a whole. This comparison then fails, as it should.
  const isTyped = compare(MARK, '>=', `${FORMAT_VERSION}:`);
  const plain = narrow(condition, false, onPlainValue);
  if (!readsFields(condition)) return plain;
  return or([plain, and([isTyped, narrow(condition, false, onTypedValue)])]);
}

/** The members' name for an attribute, if they find there what we do in plain JSON. */
export function memberPath({ isOfKey, steps }: Attribute): string | undefined {
  if (steps.length === 0) return isOfKey ? '__key' : 'this';
  // Members lose their place in JSON when a path goes on after [any].
  const isSound = (step: Step, index: number): boolean =>
    typeof step === 'string' ? FIELD.test(step) : index > 0 && (step !== ANY || index === steps.length - 1);
  const isKeyword = typeof steps[0] === 'string' && /^(this$|__key)/.test(steps[0]);
  return isOfKey || isKeyword || !steps.every(isSound) ? undefined : pathOf(steps).slice(1);
}

function readsFields(condition: Condition): boolean {
  if ('attribute' in condition) return condition.attribute.steps.length > 0 && !!memberPath(condition.attribute);
  return condition.kind === 'not' ? readsFields(condition.part) : condition.parts.some(readsFields);
}

function narrow(
  condition: Condition,
  isNegated: boolean,
  filterOf: (comparison: Comparison, path: string) => MemberPredicate,
): MemberPredicate {
  if (condition.kind === 'not') return narrow(condition.part, !isNegated, filterOf);
  if ('attribute' in condition) {
    const path = memberPath(condition.attribute);
    // The opposite of a filter that passes too much would pass too little.
    return isNegated || path === undefined || filterOf(condition, path);
  }
  const parts = condition.parts.map((part) => narrow(part, isNegated, filterOf));
  return (condition.kind === 'and') === isNegated ? or(parts) : and(parts);
}

/** `root` is where the value's fields lie. */
function onPlainValue(comparison: Comparison, path: string, root = ''): MemberPredicate {
  const { steps } = comparison.attribute;
  const ranges = rangesOf(comparison);
  const others = ranges?.filter(({ type }) => type !== 'date') ?? [];
  // Only a whole key or value is stored as a Java date.
  if (steps.length === 0 && others.length < (ranges?.length ?? 0)) return true;
  const literals = comparison.kind === 'like' ? comparison.pattern.literals : [];
  const found = ranges ? withinAny(root + path, others) : holding(root + path, literals);
  if (steps.length === 0 || !(steps.includes(ANY) || others.some(reachesHugeNumbers))) return found;
  // Members read a JSON integer that a long cannot hold as null, and likewise an array with one.
  return or([found, and([isNull(root + path), root === '' ? isNull('$') : hasTag('$')])]);
}

function reachesHugeNumbers({ type, from, to }: Range): boolean {
  return type === 'number' && [from, to].some((bound) => memberBound(type, bound?.value, 1) === undefined);
}

/** In the typed form, what JSON cannot hold is an object with a tag, and an instance's fields lie one level down. */
function onTypedValue(comparison: Comparison, path: string): MemberPredicate {
  const { steps } = comparison.attribute;
  if (steps.length === 0) return onPlainValue(comparison, path);
  if (steps.includes(ANY)) return true;
  const dates = rangesOf(comparison)?.filter(({ type }) => type === 'date') ?? [];
  const under = (root: string): MemberPredicate[] => [
    onPlainValue(comparison, path, root),
    withinAny(`${root}${path}.v[0]`, dates),
    hasTagBut(`${root}${path}.$`, 'Date'),
    ...steps.slice(1).map((_, index) => hasTag(`${root}${pathOf(steps.slice(0, index + 1)).slice(1)}.$`)),
  ];
  return or([hasTagBut('$', 'Object'), ...under(''), ...under('fields.')]);
}

const hasTag = (path: string): Buffer => compare(path, '>=', '');
const hasTagBut = (path: string, tag: string): MemberPredicate => and([hasTag(path), not(between(path, tag, tag))]);

function holding(path: string, literals: readonly string[]): MemberPredicate {
  const [longest] = literals
    .flatMap((literal) => literal.match(/[\p{L}\p{N} ]+/gu) ?? [])
    .sort((a, b) => b.length - a.length);
  return longest === undefined || like(path, `%${longest}%`);
}

/**
 * Members convert an operand to the type of the first value that they met, and where types are mixed an equality or a
 * hash lookup then misses entries in silence. An ordering fails instead, so only those are sent, and with each type goes
 * one that no value satisfies but that makes a hash index compare all its keys.
 */
function withinAny(path: string, ranges: readonly Range[]): MemberPredicate {
  return or(
    [...new Set(ranges.map(({ type }) => type))].flatMap((type) => {
      const ofType = ranges.filter((range) => range.type === type);
      const sent = ofType.length > MOST_RANGES ? [hullOf(ofType)] : ofType;
      return [compare(path, '<', LEAST[type]), ...sent.map((range) => within(path, range))];
    }),
  );
}

/** Of single values. */
function hullOf(ranges: readonly Range[]): Range {
  const bounds = ranges.map(({ from }) => from!).sort((a, b) => (a.value < b.value ? -1 : 1));
  return { type: ranges[0].type, from: bounds[0], to: bounds.at(-1) };
}

function within(path: string, { type, from, to }: Range): MemberPredicate {
  const [lower, upper] = [memberBound(type, from?.value, -1), memberBound(type, to?.value, 1)];
  if (lower !== undefined && upper !== undefined) return lower <= upper && between(path, lower, upper);
  if (lower !== undefined) return compare(path, '>=', lower);
  return upper === undefined || compare(path, '<=', upper);
}

/** A bound that includes the value, or `undefined` if none can be sent. */
function memberBound(type: TermType, value: TermValue | undefined, outwards: 1 | -1): MemberValue | undefined {
  if (typeof value === 'string') return isWellFormed(value) ? value : undefined;
  if (typeof value !== 'number' || Math.abs(value) > Number.MAX_SAFE_INTEGER) return undefined;
  if (type === 'boolean') return value === 1;
  if (Number.isInteger(value) && value !== 0) return value;
  // Java tells -0 from 0, and may read a JSON fraction as an exact decimal.
  return value + outwards * (Math.abs(value) * 1e-12 + 1e-30);
}
