import { invalidOption } from '@jcache/cache-api';
import type { Field, Scalar } from './part.js';

export const JAVA_INT_MAX = 2 ** 31 - 1;

export type ScalarField<T> = Field<T> & { readonly scalar: Scalar<NonNullable<T>> };
/** `T`, or also `undefined` for a field without a default. */
type Held<T, Default> = undefined extends Default ? T | undefined : T;

function scalar<T, Default>(
  initial: Default,
  valid: string,
  isValid: (value: unknown) => boolean,
  convert: (text: string) => unknown,
): ScalarField<Held<T, Default>> {
  const parse = (text: string): unknown => {
    const value = convert(text);
    return isValid(value) ? value : undefined;
  };
  const accept = (value: unknown, name: string): unknown => {
    if (value !== undefined && !isValid(value)) throw invalidOption(name, value, valid);
    return value ?? initial;
  };
  return { accept, scalar: { valid, parse } } as ScalarField<Held<T, Default>>;
}

export function text<Default extends string | undefined = undefined>(
  initial?: Default,
): ScalarField<Held<string, Default>> {
  return scalar(initial as Default, 'text', (value) => typeof value === 'string', String);
}

const TRUTH = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

export function flag<Default extends boolean | undefined = undefined>(
  initial?: Default,
): ScalarField<Held<boolean, Default>> {
  const convert = (word: string): unknown => TRUTH.get(word.toLowerCase());
  return scalar(initial as Default, 'true or false', (value) => typeof value === 'boolean', convert);
}

export function whole<Default extends number | undefined = undefined>(
  initial?: Default,
  least = 0,
  most = JAVA_INT_MAX,
): ScalarField<Held<number, Default>> {
  return scalar(
    initial as Default,
    `a whole number from ${least}${most >= Number.MAX_SAFE_INTEGER ? '' : ` to ${most}`}`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
    (digits) => (/^[+-]?\d+$/.test(digits) ? Number(digits) : undefined),
  );
}

export function decimal(least: number): ScalarField<number | undefined> {
  const isValid = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= least;
  return scalar(undefined, `a number from ${least}`, isValid, (digits) => (digits === '' ? NaN : Number(digits)));
}

/** One of a Java enum's constants. A file may write it in any case. */
export function oneOf<const Choice extends string, Default extends Choice | undefined = undefined>(
  choices: readonly Choice[],
  initial?: Default,
): ScalarField<Held<Choice, Default>> {
  const simplified = (word: string): string => word.toUpperCase().replaceAll('-', '_');
  return scalar(
    initial as Default,
    `one of ${choices.join(', ')}`,
    (value) => choices.includes(value as Choice),
    (word) => choices.find((choice) => simplified(choice) === simplified(word)),
  );
}

function arrayOf<T>(isValid: (item: unknown) => boolean, valid: string): Field<T[], readonly T[]> {
  return {
    accept(value = [], name) {
      if (!Array.isArray(value) || !value.every(isValid)) throw invalidOption(name, value, `an array of ${valid}`);
      return [...value];
    },
  };
}

export const texts = arrayOf<string>((item) => typeof item === 'string', 'strings');
export const objects = arrayOf<object>((item) => Object(item) === item, 'objects');

/** An object of the application's, which is never copied. */
export function given<T extends object = object>(): Field<T | undefined> {
  return {
    accept(value, name) {
      if (value !== undefined && Object(value) !== value) throw invalidOption(name, typeof value, 'an object');
      return value;
    },
  };
}

/** Java's `Properties`: text by name. */
export const properties: Field<Record<string, string>, Readonly<Record<string, string | number | boolean>>> = {
  accept(value = {}, name) {
    if (typeof value !== 'object' || Symbol.iterator in value) throw invalidOption(name, value, 'a record');
    return Object.fromEntries(
      Object.entries(value).map(([key, setting]) => {
        if (setting != null && Object(setting) !== setting) return [key, String(setting)];
        throw invalidOption(`${name}['${key}']`, setting, 'text, a number or a boolean');
      }),
    );
  },
};

/** An enum object, as Java programs name its constants. */
export function constants<const Name extends string>(...names: Name[]): { readonly [N in Name]: N } {
  return Object.freeze(Object.fromEntries(names.map((name) => [name, name]))) as { [N in Name]: N };
}
