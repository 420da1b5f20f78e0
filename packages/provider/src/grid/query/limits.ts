import { IllegalArgumentError } from '@jcache/cache-api';

export const LONGEST_SQL = 65_536;
/** Of brackets and `NOT`s in SQL. */
export const DEEPEST_SQL = 64;
/** Of predicates in predicates. A level of SQL makes at most two, so any SQL that parses is within this. */
export const DEEPEST_PREDICATE = 256;
/** Counts a predicate as often as it is used. */
export const MOST_PREDICATES = 50_000;

export function badPredicate(message: string, cause?: unknown): IllegalArgumentError {
  return new IllegalArgumentError(message, { code: 'JCACHE_BAD_PREDICATE', ...(cause !== undefined && { cause }) });
}
