// What an object is made of. Keys, the cloner, the codec and equality all ask here, which is why they agree.
import type { ClassOf } from '@jcache/cache-api';
import { type BuiltIn, BUILT_INS, DICTIONARY, OBJECT } from './built-ins.js';
import { declaresPrivateMembers, isNative, suggestsState } from './private-state.js';

/** What all objects of one prototype have in common. */
export interface Shape {
  /** The built-in type that they are, or extend. */
  readonly builtIn: BuiltIn;
  /** Set for instances of any other class. */
  readonly type?: ClassOf<object>;
  /** Why their fields do not tell all about them, as words that follow "an instance of X,". */
  readonly hidden?: string;
  readonly needsFields?: boolean;
}

export type Fields = Record<string, unknown>;

const PLAIN: Shape = { builtIn: OBJECT };
const BARE: Shape = { builtIn: DICTIONARY };
const NATIVE_STATE = 'whose state is internal to the runtime';
const shapes = new WeakMap<object, Shape>();

export function shapeOf(value: object): Shape {
  return shapeOfPrototype(Object.getPrototypeOf(value) as object | null);
}

export function shapeOfPrototype(prototype: object | null): Shape {
  if (prototype === Object.prototype) return PLAIN;
  if (prototype === null) return BARE;
  let shape = shapes.get(prototype);
  if (shape === undefined) shapes.set(prototype, (shape = examine(prototype)));
  return shape;
}

function examine(prototype: object): Shape {
  const parent = shapeOfPrototype(Object.getPrototypeOf(prototype) as object | null);
  const inherited = { ...parent, builtIn: parent.builtIn === DICTIONARY ? OBJECT : parent.builtIn };
  const type: unknown = Object.hasOwn(prototype, 'constructor') ? prototype.constructor : undefined;

  if (typeof type !== 'function' || type.prototype !== prototype) {
    // Query-string parsers put an empty prototype under their records, and Node's coded errors pose as their parent.
    if (Reflect.ownKeys(prototype).length === 0 || (type && parent.builtIn.isError)) return parent;
    const name = (prototype as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
    return {
      ...inherited,
      type: { name: typeof name === 'string' ? name : '', prototype },
      hidden: 'whose prototype does not belong to a class',
    };
  }

  // By name too, since under Jest each built-in exists twice: in the test's context and in Node's own.
  const builtIn = BUILT_INS.get(type.name);
  if (builtIn && (builtIn.prototype === prototype || isNative(type))) return { builtIn };
  // The Date of fake timers is a subclass that marks itself so.
  if (parent.builtIn.name === 'Date' && Object.hasOwn(type, 'isFake')) return parent;
  return {
    ...inherited,
    type,
    hidden: hiddenByClass(type, prototype) ?? parent.hidden,
    needsFields: inherited.builtIn === OBJECT && (parent.needsFields || suggestsState(type, prototype)),
  };
}

function hiddenByClass(type: ClassOf, prototype: object): string | undefined {
  const has = (method: string): boolean => method in prototype;
  if (has('then')) return 'which stands for a result that is yet to come';
  if ((has('on') && has('emit')) || has('addEventListener') || has('getReader') || has('getWriter')) {
    return 'which is a stream, a connection or another source of events';
  }
  const isWebApi = Object.hasOwn(prototype, Symbol.toStringTag) && Reflect.get(globalThis, type.name) === type;
  if (isWebApi || isNative(type)) return NATIVE_STATE;
  return declaresPrivateMembers(type) ? 'which has #private members' : undefined;
}

/** Why the object cannot be known by its content and fields, as words that follow "is"; nothing if it can. */
export function whyOpaque(value: object, shape: Shape): string | undefined {
  const { type, builtIn } = shape;
  let reason = shape.hidden;
  if (reason === undefined && !builtIn.isError && hasSymbolFields(value, type !== undefined)) {
    reason = 'which has a property named by a symbol';
  }
  if (reason === undefined && shape.needsFields && Object.getOwnPropertyNames(value).length === 0) {
    reason = 'which has no visible fields';
  }
  return reason && `${type?.name ? `an instance of ${type.name}` : 'an object'}, ${reason}`;
}

export function hasSymbolFields(value: object, countsNonEnumerable = false): boolean {
  const symbols = Object.getOwnPropertySymbols(value);
  return symbols.length > 0 && (countsNonEnumerable || symbols.some((symbol) => isEnumerable(value, symbol)));
}

export function isEnumerable(value: object, name: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(value, name);
}

/** Whether the object is plain data: a literal, or a record with no prototype. */
export function isRecord({ type, builtIn }: Shape): boolean {
  return type === undefined && (builtIn === OBJECT || builtIn === DICTIONARY);
}

/** Whether the object is an ordinary array that has an element at each index and no other field. */
export function isList(value: object): value is unknown[] {
  if (!Array.isArray(value)) return false;
  if (Object.getPrototypeOf(value) !== Array.prototype && shapeOf(value).type !== undefined) return false;
  // Object.keys would make a string of each index, so it is asked only where there may be a hole.
  if (Object.values(value).length !== value.length) return false;
  return !value.includes(undefined) || Object.keys(value).at(-1) === String(value.length - 1);
}

/** The names of the object's fields. Those of an instance include the non-enumerable ones, which its methods need. */
export function fieldNamesOf(value: object, shape: Shape): string[] {
  if (isRecord(shape)) return Object.keys(value);
  const { intrinsic, isError } = shape.builtIn;
  if (intrinsic === 'indexes' && shape.type === undefined) return [];
  const names = Object.getOwnPropertyNames(value);
  if (names.length === 0) return names;
  if (intrinsic === 'indexes') return names.filter((name) => !/^(\d+|length)$/.test(name));
  // Node gives some of its errors a toString of their own.
  if (isError) return names.filter((name) => name !== 'toString');
  return intrinsic ? names.filter((name) => !intrinsic.includes(name)) : names;
}

/** The fields that tell one object from another: where an error was thrown does not. */
export function identifyingNamesOf(value: object, shape: Shape): string[] {
  const names = fieldNamesOf(value, shape);
  return shape.builtIn.isError ? names.filter((name) => name !== 'stack') : names;
}

/** An object of the type with no fields yet. No constructor of the class runs. */
export function createBlank(builtIn: BuiltIn, args: readonly unknown[], type?: ClassOf<object>): object {
  if (type === undefined) return builtIn.create(args);
  if (builtIn === OBJECT) return Object.create(type.prototype) as object;
  return Object.setPrototypeOf(builtIn.create(args), type.prototype) as object;
}

/** Adds an own field without running a setter, be it a class's or `__proto__`. */
export function defineField(target: object, name: string, value: unknown, enumerable = true): void {
  if (enumerable && !(name in target)) (target as Fields)[name] = value;
  else Object.defineProperty(target, name, { value, enumerable, writable: true, configurable: true });
}

export function hasToJson(value: object): value is { toJSON(): unknown } {
  return typeof (value as Fields).toJSON === 'function';
}
