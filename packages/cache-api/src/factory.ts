import { invalidOption, requirePresent } from './support/checks.js';

/** Makes a cache's loader, writer, expiry policy, listener or filter when the cache opens. */
export interface Factory<T> {
  create(): T;
}

/** A `Factory`, or a function that does its job. */
export type FactoryInput<T> = Factory<T> | (() => T);

class SingletonFactory<T> implements Factory<T> {
  constructor(readonly instance: T) {}

  create(): T {
    return this.instance;
  }
}

class FunctionFactory<T> implements Factory<T> {
  constructor(readonly source: (() => T) | (new () => T)) {}

  create(): T {
    return isClass(this.source) ? new (this.source as new () => T)() : (this.source as () => T)();
  }
}

function isClass(value: unknown): boolean {
  return typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
}

/** Builds factories, as Java's class of this name does. */
export const FactoryBuilder = Object.freeze({
  /** A factory that instantiates the given class, or that always gives the given object. */
  factoryOf<T>(source: T | (new () => T)): Factory<T> {
    requirePresent(source, "A factory's class or instance");
    return isClass(source) ? new FunctionFactory(source as new () => T) : new SingletonFactory(source as T);
  },
});

export function isFactory(value: unknown): value is Factory<unknown> {
  return typeof value === 'object' && typeof (value as Factory<unknown> | null)?.create === 'function';
}

export function toFactory<T>(input: FactoryInput<T> | null | undefined, name: string): Factory<T> | undefined {
  if (input == null) return undefined;
  if (typeof input === 'function') return new FunctionFactory(input);
  if (isFactory(input)) return input;
  throw invalidOption(name, input, 'a function, or an object with create() such as FactoryBuilder.factoryOf(…) gives');
}

/** Equality of two settings: by their own `equals` where they have one, else by identity. */
export function sameSetting(a: unknown, b: unknown): boolean {
  if (a instanceof SingletonFactory && b instanceof SingletonFactory) return sameSetting(a.instance, b.instance);
  if (a instanceof FunctionFactory && b instanceof FunctionFactory) return a.source === b.source;
  const equals = (a as { equals?: unknown } | undefined)?.equals;
  return a === b || (typeof equals === 'function' && equals.call(a, b) === true);
}
