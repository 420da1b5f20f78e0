import { FactoryBuilder, invalidOption, isFactory, processWide, type Factory, type TypeToken } from '@jcache/cache-api';
import type { Origin, Warn } from './origin.js';

const registry = processWide('config.classes', () => new Map<string, object>());

/**
 * Says what a Java class name in a config stands for: a class, which is instantiated with no arguments, or an object.
 * A config never loads code by itself. Returns a function that undoes the registration.
 */
export function registerClass(javaClassName: string, implementation: object): () => void {
  if (typeof javaClassName !== 'string' || javaClassName === '') {
    throw invalidOption('registerClass: the class name', javaClassName, "text such as 'com.example.ProductLoader'");
  }
  if (Object(implementation) !== implementation) {
    throw invalidOption(
      `registerClass: the implementation of ${javaClassName}`,
      implementation,
      'a class or an object',
    );
  }
  const previous = registry.get(javaClassName);
  registry.set(javaClassName, implementation);
  return () => void (previous ? registry.set(javaClassName, previous) : registry.delete(javaClassName));
}

export function isRegistered(className: string): boolean {
  return registry.has(className);
}

/** The object that a part gives or names, if it has one or its class is registered. */
export function implementationOf(part: { implementation?: object; className?: string }): object | undefined {
  const source = part.implementation ?? registry.get(part.className ?? '');
  return source && FactoryBuilder.factoryOf<object>(source).create();
}

export function warnUnregistered(warn: Warn, origin: Origin, className: string, consequence: string): void {
  warn(
    origin,
    `names the class ${className}, which is not registered, so ${consequence}. ` +
      `Call registerClass('${className}', …) before the config is used.`,
  );
}

/** For each thing that a class may be to a cache: its telling method, and what is lost without it. */
const ROLES = {
  loader: ['load', 'nothing is loaded'],
  writer: ['write', 'nothing is written through'],
  loaderWriter: ['load', 'nothing is loaded or written through'],
  expiry: ['getExpiryForCreation', 'it makes no entry expire'],
  listener: ['onCreated', 'it gets no events'],
  filter: ['evaluate', 'its listener gets no events'],
} as const;
export type Role = keyof typeof ROLES;

/** A factory of what a class name stands for, whether the thing itself or a factory of it was registered. */
export function registeredFactory<T>(
  role: Role,
  className: string,
  origin: Origin,
  warn: Warn,
): Factory<T> | undefined {
  const [method, consequence] = ROLES[role];
  const implementation = registry.get(className);
  if (!implementation) return void warnUnregistered(warn, origin, className, consequence);
  return {
    create() {
      const made = implementationOf({ implementation })!;
      if (typeof made === 'function') return { [method]: made } as T;
      return (isFactory(made) && !(method in made) ? made.create() : made) as T;
    },
  };
}

const JAVA_TYPES = new Map<string, TypeToken | undefined>([
  ['java.lang.String', 'string'],
  ['java.lang.Boolean', 'boolean'],
  ['java.lang.Integer', 'int'],
  ['java.lang.Long', 'long'],
  ['java.lang.Double', 'double'],
  ['java.lang.Float', 'number'],
  ['java.lang.Number', 'number'],
  ['java.math.BigInteger', 'bigint'],
  ['java.util.Date', Date],
  ['java.lang.Object', undefined],
  ['java.io.Serializable', undefined],
]);

/** The type that a Java key or value type stands for; `undefined` lets anything in. */
export function registeredType(className: string, origin: Origin, warn: Warn): TypeToken | undefined {
  const registered = registry.get(className);
  if (typeof registered === 'function') return registered;
  if (!JAVA_TYPES.has(className)) warnUnregistered(warn, origin, className, 'the type is not checked');
  return JAVA_TYPES.get(className);
}
