// Joins what the decorators say of a field or a parameter with what the compiler emitted.
import { parameterNames } from '@jcache/annotations/expression/parameter-names';
import { IllegalArgumentError, type ClassOf } from '@jcache/cache-api';
import { classOf, type ValueType, type Wish } from '../decorators/dependency.js';
import { lineageOf, marksOf, membersOf, type Marks, type Member } from '../decorators/marks.js';
import type { InjectionPoint } from './definition.js';

type AnyFunction = (...args: never[]) => unknown;
type OwnedMember = Member & { readonly owner: ClassOf };

/** What the compiler emits for an interface, a union, a primitive or a promise. None of these names a bean. */
const VAGUE_TYPES = new Set<unknown>([Object, Function, Promise, Array, String, Number, Boolean, BigInt, Symbol]);

export function telling(type: unknown): ClassOf | undefined {
  return typeof type === 'function' && !VAGUE_TYPES.has(type) ? type : undefined;
}

export function emitted(what: 'type' | 'paramtypes' | 'returntype', member: OwnedMember): unknown {
  const { owner, key, isStatic } = member;
  return Reflect.getOwnMetadata(`design:${what}`, isStatic ? owner : (owner.prototype as object), key);
}

const labelOf = ({ owner, key }: OwnedMember): string => `${owner.name}.${String(key)}`;

function pointOf(wish: Wish, emittedType: unknown, label: string, ownName: InjectionPoint['ownName']): InjectionPoint {
  const { value } = wish;
  if (value !== undefined) {
    const isConvertible = [String, Number, Boolean, Array, BigInt, Date].includes(emittedType as StringConstructor);
    return { label, value: { ...value, type: value.type ?? (isConvertible ? (emittedType as ValueType) : undefined) } };
  }
  // A name says exactly which bean is meant, and a plain object may well stand in for the declared class.
  const type = wish.type ? classOf(wish.type) : wish.qualifier === undefined ? telling(emittedType) : undefined;
  return { ...wish, type, label, ownName };
}

function wishAt(marks: Marks | undefined): Wish {
  return { ...marks?.wishes?.[0], ...(marks?.qualifier !== undefined && { qualifier: marks.qualifier }) };
}

function parameterPoints(fn: AnyFunction, marks: Marks | undefined, types: unknown, owner: string): InjectionPoint[] {
  const { wishes = [], parameters = [] } = marks ?? {};
  const emittedTypes = (types ?? []) as unknown[];
  const length = Math.max(fn.length, wishes.length, parameters.length, emittedTypes.length);
  return Array.from({ length }, (_, index) => {
    const hasDefault = index >= fn.length && wishes[index] === undefined && parameters[index] === undefined;
    const wish = { ...(hasDefault && { required: false }), ...wishes[index], ...wishAt(parameters[index]) };
    const ownName = (): string | undefined => parameterNames(fn)[index] || undefined;
    return pointOf(wish, emittedTypes[index], `parameter ${index + 1} of ${owner}`, ownName);
  });
}

/** A class that says nothing of its constructor has that of its nearest decorated base class. */
export function constructorPoints(type: ClassOf): InjectionPoint[] {
  for (const current of lineageOf(type)) {
    const marks = marksOf(current);
    if (marks === undefined && current !== type) continue;
    const types: unknown = Reflect.getOwnMetadata('design:paramtypes', current);
    const points = parameterPoints(current as unknown as AnyFunction, marks, types, `${current.name}'s constructor`);
    if (points.length > 0 || (types ?? marks?.wishes) !== undefined) return points;
  }
  return [];
}

export function methodPoints(member: OwnedMember): InjectionPoint[] {
  const { owner, key, isStatic } = member;
  // A #private method cannot be reached before there is an instance.
  const method = (Reflect.get(isStatic ? owner : (owner.prototype as object), key) ?? (() => {})) as AnyFunction;
  return parameterPoints(method, member, emitted('paramtypes', member), labelOf(member));
}

/** A field to set, or a method to call, once a bean exists. */
interface MemberInjection {
  readonly member: Member;
  readonly points: readonly InjectionPoint[];
}

const injections = new WeakMap<object, MemberInjection[]>();

export function memberInjections(type: unknown): MemberInjection[] {
  if (typeof type !== 'function') return [];
  if (!injections.has(type)) injections.set(type, membersOf(type).filter(isInjected).map(injectionOf));
  return injections.get(type)!;
}

function isInjected({ bean, wishes, qualifier, parameters, place }: Member): boolean {
  if (bean !== undefined) return false;
  return wishes !== undefined || parameters.length > 0 || (place === 'field' && qualifier !== undefined);
}

function injectionOf(member: OwnedMember): MemberInjection {
  const label = labelOf(member);
  if (member.isStatic) throw new IllegalArgumentError(`${label} is static, and only instances are injected into.`);
  if (member.place === 'field') {
    const ownName = (): string => String(member.key).replace(/^#/, '');
    return { member, points: [pointOf(wishAt(member), emitted('type', member), label, ownName)] };
  }
  const { qualifier } = member;
  return { member, points: methodPoints(member).map((point) => ({ qualifier, ...point })) };
}
