import { createHash } from 'node:crypto';
import {
  type ClassOf,
  IllegalArgumentError,
  invalidOption,
  processLogger,
  processWide,
  requireKnownOptions,
} from '@jcache/cache-api';
import { sourceOf } from './private-state.js';
import { type Shape, shapeOfPrototype } from './shapes.js';

/** How a class is named in keys and stored values, and how its instances are taken apart and put together. */
export interface TypeOptions<T = unknown, State = unknown> {
  /** The class's own name by default. Give one where two classes share a name, or a minifier renames them. */
  name?: string;
  /** Gives an instance's state as a storable value. It needs `deserialize`. */
  serialize?(instance: T): State;
  /** Makes an instance of what `serialize` gave. */
  deserialize?(state: State): T;
}

export type Hooks = Required<Omit<TypeOptions<object>, 'name'>>;

const registry = processWide('types', () => ({
  /** A name is never given to another class, since entries written under it may live on. */
  types: new Map<string, ClassOf<object>>(),
  names: new WeakMap<object, string>(),
  hooks: new WeakMap<object, Hooks>(),
  namesakes: new Map<string, number>(),
}));

/**
 * Makes a class known, so that instances that another process stored come back as instances. With `serialize` and
 * `deserialize`, a class with `#private` state can be stored and used as a key. Call it at start-up.
 */
export function registerType<T extends object, State = unknown>(
  type: ClassOf<T>,
  options: TypeOptions<T, State> = {},
): void {
  checkRegistration(type, options);
  const { name, serialize, deserialize } = options;
  if (shapeOfPrototype(type.prototype).type === undefined) {
    if (name === undefined && serialize === undefined) return;
    throw new IllegalArgumentError(`registerType: ${type.name} is built in, and takes no options.`);
  }
  if (name === undefined) nameOf(type);
  else if (isTakenByAnother(name, type)) {
    throw new IllegalArgumentError(`registerType: another class already has the name '${name}'. Choose another.`, {
      code: 'JCACHE_TYPE_NAME_EXISTS',
    });
  } else bind(name, type);
  if (serialize) registry.hooks.set(type.prototype, { serialize, deserialize } as Hooks);
}

function checkRegistration(type: unknown, options: TypeOptions): void {
  if (typeof type !== 'function' || typeof type.prototype !== 'object' || type.prototype === null) {
    throw invalidOption('registerType: the type', type, 'a class');
  }
  requireKnownOptions(options, ['name', 'serialize', 'deserialize'], 'registerType');
  if (options.name !== undefined && (typeof options.name !== 'string' || options.name === '')) {
    throw invalidOption('registerType: name', options.name, 'a string that is not empty');
  }
  if (options.serialize === undefined && options.deserialize === undefined) return;
  for (const hook of ['serialize', 'deserialize'] as const) {
    if (typeof options[hook] !== 'function') {
      throw invalidOption(`registerType: ${hook}`, options[hook], 'a function (serialize and deserialize go together)');
    }
  }
}

/** The name that stands for the class in keys and stored values. Asking makes the class known. */
export function nameOf(type: ClassOf<object>): string {
  const known = registry.names.get(type.prototype);
  if (known !== undefined) return known;
  const ownName = typeof type.name === 'string' && type.name !== '' ? type.name : 'anonymous';
  return bind(isTakenByAnother(ownName, type) ? nameForNamesake(ownName, type) : ownName, type);
}

/** Made from the source text, so that processes which meet the classes in the same order agree on it. */
function nameForNamesake(ownName: string, type: ClassOf<object>): string {
  if (countUse(ownName) === 1) {
    processLogger.warn(
      `Two classes are named '${ownName}'. This process keeps them apart, but others that share its caches may not. ` +
        `Give each a name of its own with registerType(Class, { name }).`,
    );
  }
  const source = typeof type === 'function' ? sourceOf(type) : '';
  const stem = `${ownName}#${createHash('sha256').update(source).digest('hex').slice(0, 8)}`;
  return `${stem}.${countUse(stem)}`;
}

function countUse(name: string): number {
  const count = (registry.namesakes.get(name) ?? 0) + 1;
  registry.namesakes.set(name, count);
  return count;
}

function isTakenByAnother(name: string, type: ClassOf<object>): boolean {
  const holder = registry.types.get(name);
  return holder !== undefined && holder.prototype !== type.prototype;
}

function bind(name: string, type: ClassOf<object>): string {
  registry.types.set(name, type);
  registry.names.set(type.prototype, name);
  return name;
}

export function typeNamed(name: string): ClassOf<object> | undefined {
  return registry.types.get(name);
}

/** A subclass does not inherit hooks, which would restore it as its parent. */
export function hooksOf({ type }: Pick<Shape, 'type'>): Hooks | undefined {
  return type && registry.hooks.get(type.prototype);
}
