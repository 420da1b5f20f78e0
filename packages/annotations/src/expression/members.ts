// Every route from one value to another passes through here, which keeps expressions away from the runtime's internals.
import { isMap, isPromise } from 'node:util/types';
import { ignore } from '@jcache/cache-api';
import { isCollection, isMapLike, isPlainObject, valueAt } from './collections.js';
import { describeType, wrongType } from './errors.js';
import { OBJECT_METHODS, builtInTypeOf, elementAt, type Method } from './methods.js';
import { unbox } from './numbers.js';

type Members = Record<string, unknown>;
type UserMethod = (...args: unknown[]) => unknown;

const ABSENT = Symbol('absent');
// Read once: `process` is a getter, too slow for every cache hit.
const [GLOBAL, PROCESS]: unknown[] = [globalThis, process];
const FUNCTION_INTERNALS = ['call', 'apply', 'bind', 'caller', 'arguments'];

export function isForbiddenName(name: string): boolean {
  if (name[0] === '_') return name.startsWith('__') && name.endsWith('__');
  return name === 'constructor' || name === 'prototype' || name === 'callee';
}

export const forbidden = (name: string): string => `an expression may not use '${name}'`;

/** Applied to each object before a member of it is used, and to each that a member gives. */
export function admit<T>(value: T): T {
  if (value === GLOBAL || value === PROCESS) throw new TypeError('an expression may not use a global object');
  return value;
}

function memberOf(receiver: unknown, name: string): unknown {
  if (isForbiddenName(name)) throw new TypeError(forbidden(name));
  if (typeof receiver === 'function' && name !== 'name') {
    const isGlobal = (globalThis as Members)[receiver.name] === receiver;
    if (isGlobal || FUNCTION_INTERNALS.includes(name)) throw new TypeError(`${forbidden(name)} of a function`);
  }
  return (admit(receiver) as Members)[name];
}

function callUserMethod(method: UserMethod, receiver: unknown, name: string, args: unknown[]): unknown {
  const result = Reflect.apply(method, receiver, args.map(unbox));
  if (!isPromise(result)) return result;
  result.catch(ignore);
  throw new TypeError(`${name}() returned a promise, and an expression cannot wait`);
}

function callIfPresent(receiver: unknown, name: string, args: unknown[]): unknown {
  const type = builtInTypeOf(receiver);
  const member = memberOf(receiver, name);
  const isBuiltIn = name in (type?.prototype ?? Object.prototype);
  if (typeof member === 'function' && !isBuiltIn) return callUserMethod(member as UserMethod, receiver, name, args);
  const method = (type?.methods.get(name) ?? OBJECT_METHODS.get(name)) as Method<unknown> | undefined;
  if (method === undefined) return ABSENT;
  if (args.length < method.length - 1) throw new TypeError(`${name}() needs more arguments`);
  if (name === 'toString' && args.length > 0 && type === undefined) {
    return callUserMethod(member as UserMethod, receiver, name, args);
  }
  return method(receiver, ...args);
}

function fieldOf(receiver: unknown, name: string): unknown {
  const member = memberOf(receiver, name);
  if (typeof member === 'function') {
    const isData = Object.prototype.propertyIsEnumerable.call(receiver, name);
    return isData ? member : ABSENT;
  }
  if (member !== undefined || name in Object(receiver)) return member;
  if (isMap(receiver) && receiver.has(name)) return receiver.get(name);
  return typeof receiver === 'function' && name === 'simpleName' ? receiver.name : ABSENT;
}

/** `.size` for `size()`, `.empty` for `isEmpty()`, `.name` for `getName()`. */
function accessorOf(receiver: unknown, name: string): unknown {
  const capitalized = name.charAt(0).toUpperCase() + name.slice(1);
  for (const candidate of [`get${capitalized}`, `is${capitalized}`, name]) {
    const member = memberOf(receiver, candidate);
    // An absent field of a plain object must not turn into one of a map's methods, such as `size`.
    const isCandidate =
      typeof member === 'function'
        ? member.length === 0
        : candidate === 'isEmpty' || (candidate !== 'getClass' && !isPlainObject(receiver));
    const value = isCandidate ? callIfPresent(receiver, candidate, []) : ABSENT;
    if (value !== ABSENT) return value;
  }
  return ABSENT;
}

function nullReceiver(use: string): TypeError {
  return new TypeError(`cannot ${use} null; write ?. where a value may be missing`);
}

/** An absent property is an error, unless it is `optional`. */
export function readProperty(receiver: unknown, name: string, optional: boolean): unknown {
  if (receiver === null) throw nullReceiver(`read '${name}' of`);
  let value = fieldOf(receiver, name);
  if (value === ABSENT) value = accessorOf(receiver, name);
  if (value !== ABSENT) return admit(unbox(value)) ?? null;
  if (optional) return null;
  throw new TypeError(`${describeType(receiver)} has no property '${name}'; if it is optional, write ?.${name}`);
}

/** The property that `getName` or `isName` reads. */
export function propertyOfGetter(name: string): string | undefined {
  const rest = /^(?:get|is)(\p{Lu}.*)$/u.exec(name)?.[1];
  return rest && (/^\p{Lu}{2}/u.test(rest) ? rest : rest[0].toLowerCase() + rest.slice(1));
}

interface MethodUse {
  readonly name: string;
  /** What to read where there is no such method: `name` for `getName()`. */
  readonly property: string | undefined;
  readonly optional: boolean;
}

export function callMethod(receiver: unknown, { name, property, optional }: MethodUse, args: unknown[]): unknown {
  if (receiver === null) throw nullReceiver(`call ${name}() on`);
  let value = callIfPresent(receiver, name, args);
  if (value === ABSENT && args.length === 0) {
    value = fieldOf(receiver, name);
    if (value === ABSENT && property !== undefined) return readProperty(receiver, property, optional);
  }
  if (value === ABSENT) throw new TypeError(`${describeType(receiver)} has no method ${name}() for expressions`);
  return admit(value) ?? null;
}

export function readIndex(receiver: unknown, index: unknown, optional: boolean): unknown {
  if (receiver === null) throw nullReceiver('index');
  if (typeof receiver === 'string' || isCollection(receiver)) return admit(elementAt(receiver, index));
  if (isMapLike(admit(receiver))) return admit(valueAt(receiver as Members, index));
  if (typeof index !== 'string') throw wrongType('a list or a map', receiver);
  // The index may come from a caller, so it reads data and calls nothing.
  const value = fieldOf(receiver, index);
  if (value !== ABSENT) return admit(value) ?? null;
  if (optional) return null;
  throw new TypeError(`${describeType(receiver)} has no property of that name`);
}
