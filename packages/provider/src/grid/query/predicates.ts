// Predicates are plain data. They are checked, and SQL is parsed, when a query runs.
import type { IndexType } from '../../config/model/index.js';

/** What an attribute can be compared with. */
export type PredicateValue = string | number | bigint | boolean | Date | null;

type Ordered = NonNullable<PredicateValue>;

/** A condition on a map's entries. Make one with `Predicates` or `SqlPredicate`. */
export interface Predicate {
  readonly operator: string;
  readonly operands: readonly unknown[];
}

/** A predicate in Hazelcast's SQL-like syntax, such as `active AND age < ?`. */
export class SqlPredicate implements Predicate {
  readonly operator: string = 'sql';
  readonly operands: readonly unknown[];

  /** Each `?` stands for the next of `values`, which is never read as SQL. In `IN (?)` that may be an array. */
  constructor(sql: string, values: readonly (PredicateValue | readonly PredicateValue[])[] = []) {
    this.operands = [sql, values];
  }
}

const of = (operator: string, ...operands: unknown[]): Predicate => ({ operator, operands });
const oneOf = (attribute: string, ...values: PredicateValue[]): Predicate => of('in', attribute, values);

/** Builds predicates. An attribute is a path such as `address.city` or `tags[any]`, or `this`, or `__key`. */
export const Predicates = {
  /** The same as `new SqlPredicate(sql, values)`. */
  sql: (...args: ConstructorParameters<typeof SqlPredicate>): Predicate => new SqlPredicate(...args),
  alwaysTrue: (): Predicate => of('and'),
  alwaysFalse: (): Predicate => of('or'),
  and: (...predicates: Predicate[]): Predicate => ({ operator: 'and', operands: predicates }),
  or: (...predicates: Predicate[]): Predicate => ({ operator: 'or', operands: predicates }),
  not: (predicate: Predicate): Predicate => of('not', predicate),
  /** `null` matches a missing attribute too. */
  equal: (attribute: string, value: PredicateValue): Predicate => oneOf(attribute, value),
  /** A missing attribute differs from all but `null`. */
  notEqual: (attribute: string, value: PredicateValue): Predicate => of('!=', attribute, value),
  greaterThan: (attribute: string, value: Ordered): Predicate => of('>', attribute, value),
  greaterEqual: (attribute: string, value: Ordered): Predicate => of('>=', attribute, value),
  lessThan: (attribute: string, value: Ordered): Predicate => of('<', attribute, value),
  lessEqual: (attribute: string, value: Ordered): Predicate => of('<=', attribute, value),
  /** Both ends are included. */
  between: (attribute: string, from: Ordered, to: Ordered): Predicate => of('between', attribute, from, to),
  in: oneOf,
  /** `in`, under its name in Hazelcast's Node.js client. */
  inPredicate: oneOf,
  /** `%` stands for any text and `_` for one character, unless a backslash precedes it. */
  like: (attribute: string, pattern: string): Predicate => of('like', attribute, pattern),
  /** As `like`, whatever the case. */
  ilike: (attribute: string, pattern: string): Predicate => of('ilike', attribute, pattern),
  /** The whole text must match the pattern, a JavaScript regular expression with the `u` flag. */
  regex: (attribute: string, pattern: string): Predicate => of('regex', attribute, pattern),
  /** The text as a part of a `like` pattern in which no character is a wildcard. */
  escapeLike: (text: string): string => text.replace(/[\\%_]/g, '\\$&'),
} as const;

/** An index for `addIndex`. An `IndexConfig` will do. */
export interface IndexOptions {
  /** Each gets an index of its own. */
  readonly attributes: readonly string[];
  /** `HASH` serves equality, and `SORTED`, the default, ranges too. `BITMAP` is taken as `HASH`. */
  readonly type?: IndexType;
  /** Has no effect. */
  readonly name?: string;
}
