import { IllegalArgumentError, typeError } from '../errors.js';

/** A short rendering of a wrong value for a message. It never prints an object's content, which may be secret. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `'${value.length > 60 ? `${value.slice(0, 60)}…` : value}'`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  const className = (Object.getPrototypeOf(value) as object | null)?.constructor?.name;
  return className && className !== 'Object' ? `an instance of ${className}` : 'an object';
}

export function requirePresent<T>(value: T, what: string): NonNullable<T> {
  if (value == null) throw typeError('JCACHE_NULL_ARGUMENT', `${what} must not be ${String(value)}.`);
  return value;
}

/** The items of an iterable object. A string is refused, though it is iterable. */
export function requireList<T>(items: Iterable<T>, what: string): T[] {
  if (typeof requirePresent(items, what) === 'object' && Symbol.iterator in items) return [...items];
  throw typeError('JCACHE_WRONG_TYPE', `${what} must be an array, a Set, a Map or another iterable object.`);
}

export function invalidOption(name: string, value: unknown, valid: string): IllegalArgumentError {
  return new IllegalArgumentError(`${name} must be ${valid}, but is ${describeValue(value)}.`, {
    code: 'JCACHE_BAD_OPTION',
  });
}

/** Refuses anything but an object whose options are all known, and suggests the one that was probably meant. */
export function requireKnownOptions(options: unknown, known: readonly string[], owner: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidOption(`${owner}: the options`, options, 'an object');
  }
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue;
    throw new IllegalArgumentError(
      `${owner}: unknown option '${name}'.${didYouMean(name, known)} Valid options: ${known.join(', ')}.`,
      { code: 'JCACHE_UNKNOWN_OPTION' },
    );
  }
}

/** ` Did you mean 'x'?` for a name that is a near miss or the initials of a known one (`ttl`); else nothing. */
export function didYouMean(name: string, known: readonly string[]): string {
  const given = name.toLowerCase().slice(0, 100);
  const distanceTo = (candidate: string): number => {
    const initials = candidate.replace(/(?<!^)[a-z]/g, '').toLowerCase();
    return given === initials ? 0 : editDistance(given, candidate.toLowerCase());
  };
  const [best] = known.toSorted((a, b) => distanceTo(a) - distanceTo(b));
  return best !== undefined && distanceTo(best) <= Math.max(1, given.length / 3) ? ` Did you mean '${best}'?` : '';
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const line = [row];
    for (let column = 1; column <= b.length; column++) {
      const substitution = above[column - 1] + (a[row - 1] === b[column - 1] ? 0 : 1);
      line.push(Math.min(substitution, above[column] + 1, line[column - 1] + 1));
    }
    above = line;
  }
  return above[b.length];
}

export function unwrapAs<T>(candidates: readonly unknown[], type: ClassOf<T>, owner: string): T {
  requirePresent(type, 'The class to unwrap to');
  const match = candidates.find((candidate) => typeof type === 'function' && candidate instanceof type);
  if (match === undefined) throw new IllegalArgumentError(`${owner} cannot be unwrapped to ${type.name}.`);
  return match as T;
}

/** A class, whether abstract or with a private constructor. */
export interface ClassOf<T = unknown> {
  readonly prototype: T;
  readonly name: string;
}
