import { checkBoolean, checkOptions, checkThat, invalidOption, type ClassOf } from '@jcache/cache-api';

/** A class, or an arrow function that gives one which is declared later. */
export type TypeReference = ClassOf | (() => ClassOf);

/** A bean to inject, in full. */
export interface DependencyOptions {
  type?: TypeReference;
  /** A bean's name or `@Qualifier`. */
  qualifier?: string;
  /** With `false`, a missing bean is left out. */
  required?: boolean;
}

/** What to inject: a bean by class or by name, `[Class]` for all of a class, or `Value(…)` for a property. */
export type Dependency = TypeReference | string | readonly [TypeReference] | DependencyOptions;

/** `String`, `Number`, `Boolean`, `Array`, `Date`, or a function that converts a property's text. */
export type ValueType<T = unknown> = (text: string) => T;

/** What is known of one field or parameter. */
export interface Wish extends DependencyOptions {
  many?: boolean;
  value?: { readonly text: string; readonly type: ValueType | undefined };
}

/** Where `Value(…)` and `Qualifier(…)` keep what they ask for, so that they can stand in a list of dependencies. */
export const WISH = Symbol.for('jcache.wish');

export const checkName = checkThat((value) => typeof value === 'string' && value !== '', 'a name');
export const checkType = checkThat((value) => typeof value === 'function', 'a class');

export function wishOf(dependency: unknown, owner: string): Wish {
  if (typeof dependency === 'string') return { qualifier: dependency };
  if (typeof dependency === 'function') return (dependency as { [WISH]?: Wish })[WISH] ?? { type: dependency };
  if (Array.isArray(dependency) && dependency.length === 1) return { ...wishOf(dependency[0], owner), many: true };
  if (typeof dependency !== 'object' || dependency === null || Array.isArray(dependency)) {
    const valid = "a class, () => a class that is not defined yet, a bean's name, [a class] or Value(…)";
    throw invalidOption(`${owner}: a dependency`, dependency, valid);
  }
  checkOptions(dependency, { type: checkType, qualifier: checkName, required: checkBoolean }, owner);
  return { ...dependency };
}

export function classOf(reference: TypeReference): ClassOf {
  const type = reference.prototype === undefined ? (reference as () => ClassOf)() : reference;
  checkType(type, `What ${String(reference).slice(0, 60)} gives`);
  return type;
}
