// What the decorators note about a class, alike in both decorator modes.
import 'reflect-metadata';
// Defines Symbol.metadata, without which a standard decorator of a member cannot reach its class.
import '@jcache/annotations';
import { IllegalArgumentError, type ClassOf } from '@jcache/cache-api';
import type { TypeReference, Wish } from './dependency.js';

export type Place = 'class' | 'method' | 'field' | 'parameter';
export type BeanScope = 'singleton' | 'prototype';

/** The notes on one class, member or parameter. */
export interface Marks {
  readonly place: Place;
  readonly parameters: (Marks | undefined)[];
  name?: string;
  qualifier?: string;
  primary?: boolean;
  scope?: BeanScope;
  profiles?: readonly string[];
  /** One wish for a field or a parameter; one for each parameter of a constructor or a method. */
  wishes?: readonly Wish[];
  bean?: { type?: TypeReference; initMethod?: string; destroyMethod?: string };
  postConstruct?: boolean;
  preDestroy?: boolean;
  /** The options of `@EnableCaching`. */
  caching?: object;
}

export interface Member extends Marks {
  readonly key: string | symbol;
  readonly isStatic: boolean;
  get(holder: object): unknown;
  set(holder: object, value: unknown): void;
}

interface ClassMarks extends Marks {
  readonly members: Member[];
}

const KEY = 'jcache:marks';

/** A legacy decorator is given the class; a standard one, the class's metadata object. */
function marksUnder(holder: object): ClassMarks {
  if (!Reflect.hasOwnMetadata(KEY, holder)) {
    Reflect.defineMetadata(KEY, { place: 'class', parameters: [], members: [] } satisfies ClassMarks, holder);
  }
  return Reflect.getOwnMetadata(KEY, holder) as ClassMarks;
}

/** The notes on this very class, and not on its base classes. */
export function marksOf(type: ClassOf): ClassMarks | undefined {
  const holder = Object.hasOwn(type, Symbol.metadata) ? (Reflect.get(type, Symbol.metadata) as object) : undefined;
  return (Reflect.getOwnMetadata(KEY, type) ?? (holder && Reflect.getOwnMetadata(KEY, holder))) as ClassMarks;
}

/** The class and its base classes, the class first. */
export function lineageOf(type: unknown): ClassOf[] {
  return typeof type === 'function' && type.prototype ? [type, ...lineageOf(Object.getPrototypeOf(type))] : [];
}

/** The decorated members, those of base classes first. One that is decorated again replaces the inherited one. */
export function membersOf(type: unknown): (Member & { readonly owner: ClassOf })[] {
  const all = lineageOf(type)
    .reverse()
    .flatMap((owner) => marksOf(owner)?.members.map((member) => ({ ...member, owner })) ?? []);
  return all.filter(
    (member, index) =>
      String(member.key).startsWith('#') || !all.slice(index + 1).some((later) => isSame(member, later)),
  );
}

type MemberName = Pick<Member, 'key' | 'isStatic'>;

const isSame = (a: MemberName, b: MemberName): boolean => a.key === b.key && a.isStatic === b.isStatic;

function memberIn(holder: object, name: MemberName, place: Place, access?: Partial<Member>): Member {
  const { members } = marksUnder(holder);
  const known = members.find((member) => isSame(member, name));
  if (known !== undefined) return known;
  const get: Member['get'] = access?.get ?? ((bean) => Reflect.get(bean, name.key));
  const set: Member['set'] = access?.set ?? ((bean, value) => Object.assign(bean, { [name.key]: value }));
  members.push({ ...name, place, parameters: [], get, set });
  return members.at(-1)!;
}

export function isStandardContext(value: unknown): value is DecoratorContext {
  return typeof (value as DecoratorContext | undefined)?.addInitializer === 'function';
}

/** The notes on whatever a decorator's arguments stand for. */
export function marksAt([target, key, detail]: readonly unknown[]): Marks {
  if (isStandardContext(key)) {
    if (!key.metadata) throw new IllegalArgumentError('jcache/di needs decorator metadata: TypeScript 5.2 or later.');
    if (key.kind === 'class') return marksUnder(key.metadata);
    const place = key.kind === 'method' ? 'method' : 'field';
    return memberIn(key.metadata, { key: key.name, isStatic: key.static }, place, key.access as Partial<Member>);
  }
  const isStatic = typeof target === 'function';
  const type = isStatic ? target : (target as object).constructor;
  const isParameter = typeof detail === 'number';
  const place = isParameter || typeof (detail as PropertyDescriptor)?.value === 'function' ? 'method' : 'field';
  const marks = key === undefined ? marksUnder(type) : memberIn(type, { key: key as string, isStatic }, place);
  return isParameter ? (marks.parameters[detail] ??= { place: 'parameter', parameters: [] }) : marks;
}
