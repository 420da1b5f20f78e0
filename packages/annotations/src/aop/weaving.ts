// Which aspects apply to which objects.
import { IllegalArgumentError, invalidOption, processWide } from '@jcache/cache-api';
import { isPlainObject } from '../expression/collections.js';
import { advice } from '../interceptor/advice.js';
import { MethodInterceptor } from '../interceptor/method-interceptor.js';
import type { AnyFunction } from '../operations/options.js';
import { advisorsOf, type Advisor } from './advisors.js';
import { buildChain } from './chain.js';
import { isAspect, lineageOf } from './declarations.js';
import type { Invocation } from './join-point.js';
import type { Candidate, NamedClass } from './pointcut.js';

/** An object whose class has `@Aspect`, or such a class, which is then made with no arguments. */
export type AspectInput = object;

/** What `weave` has given one object. */
interface Weaving {
  readonly advisors: readonly Advisor[];
  /** The wrappers that it put on the object, for methods with no decorator of ours, by name. */
  readonly added: ReadonlyMap<string, MethodInterceptor>;
}

const WEAVING = Symbol.for('jcache.weaving');
const UNWOVEN: Weaving = { advisors: [], added: new Map() };

const state = processWide('aspects', () => ({
  enabled: [] as (readonly Advisor[])[],
  anyWoven: false,
  ofFrozenObjects: undefined as WeakMap<object, Weaving> | undefined,
  /** The object that each added wrapper is on, for a call that has no `this`. */
  hosts: new WeakMap<MethodInterceptor, object>(),
  /** By method, then by a woven instance's weaving, or else by class. */
  chains: new WeakMap<MethodInterceptor, WeakMap<object, Invocation>>(),
}));

function weavingOf(target: unknown): Weaving | undefined {
  if (!state.anyWoven) return undefined;
  return state.ofFrozenObjects?.get(target as object) ?? (target as { [WEAVING]?: Weaving } | undefined)?.[WEAVING];
}

/** A static method's target is its class. A plain object has none, nor has the missing target of a detached method. */
function classOf(target: unknown): NamedClass | undefined {
  if (typeof target === 'function') return target;
  const type: unknown = isPlainObject(target) ? undefined : target?.constructor;
  return typeof type === 'function' ? type : undefined;
}

function candidateOf(method: MethodInterceptor, type: NamedClass): Candidate {
  const classes = lineageOf(type).filter((link) => link === type || Object.hasOwn(link, 'prototype'));
  return { method, classes: classes as NamedClass[] };
}

function advisorsFor(method: MethodInterceptor, type: NamedClass, { advisors, added }: Weaving): Advisor[] {
  if (isAspect(type)) return [];
  const outer = added.get(method.name);
  // A decorated method that is reached through an added wrapper (by `super`, or under a foreign decorator) has had
  // that wrapper's advice.
  const applicable =
    outer === method
      ? advisors
      : [...state.enabled.flat(), ...advisors].filter(
          (advisor) => !(outer && advisors.includes(advisor) && advisor.matches(candidateOf(outer, type))),
        );
  return [...new Set(applicable)].filter(({ matches }) => matches(candidateOf(method, type)));
}

function advise(method: MethodInterceptor, target: unknown, args: unknown[]): unknown {
  // A function from `cached` is no method, and has no owner.
  if (method.owner === undefined) return method.proceed(target, args);
  const type = classOf(target) ?? method.owner;
  const weaving = weavingOf(target ?? state.hosts.get(method));
  const key = weaving === undefined || typeof target === 'function' ? type : weaving;
  let chains = state.chains.get(method);
  if (chains === undefined) state.chains.set(method, (chains = new WeakMap()));
  let invoke = chains.get(key);
  if (invoke === undefined) {
    invoke = buildChain(method, advisorsFor(method, type, weaving ?? UNWOVEN));
    chains.set(key, invoke);
  }
  return invoke(target, args);
}

function setEnabled(enabled: typeof state.enabled): void {
  state.enabled = enabled;
  state.chains = new WeakMap();
  advice.adviser = enabled.length > 0 || state.anyWoven ? advise : undefined;
}

/**
 * Applies aspects, in the whole process, to the methods that have an annotation or a cache decorator. Gives a function that
 * undoes it.
 */
export function enableAspects(...aspects: (AspectInput | readonly AspectInput[])[]): () => void {
  const advisors = advisorsOf(aspects.flat(), 'enableAspects');
  setEnabled([...state.enabled, advisors]);
  return () => setEnabled(state.enabled.filter((other) => other !== advisors));
}

/** A function in an instance's field is only data, unless it stands for a method of the class, as a bound one does. */
function methodsOf(target: object): Map<string, PropertyDescriptor> {
  const isInstance = typeof target === 'object' && !isPlainObject(target);
  const found = new Map<string, PropertyDescriptor>();
  const seen = new Set(['constructor']);
  for (const holder of lineageOf(target)) {
    if (holder === Object.prototype || holder === Function.prototype) break;
    for (const name of Object.getOwnPropertyNames(holder).filter((each) => !seen.has(each) && seen.add(each))) {
      const descriptor = Object.getOwnPropertyDescriptor(holder, name)!;
      const isField = isInstance && holder === target && !(name in Object.getPrototypeOf(target));
      if (typeof descriptor.value === 'function' && !isField) found.set(name, descriptor);
    }
  }
  return found;
}

/**
 * Applies aspects to one object, in place, so that its calls of its own methods are advised too. Its class needs no
 * decorator. Aspects themselves are never advised. Gives the object.
 */
export function weave<T extends object>(target: T, aspects: readonly AspectInput[]): T {
  if (Object(target) !== target) throw invalidOption('weave: the target', target, 'an object');
  if (!Array.isArray(aspects)) throw invalidOption('weave: the aspects', aspects, 'an array');
  const given = advisorsOf(aspects, 'weave');
  if (given.length === 0 || isAspect(target)) return target;

  const before = weavingOf(target) ?? UNWOVEN;
  const type = classOf(target) ?? { name: '' };
  const added = new Map(before.added);
  for (const [name, { value, enumerable }] of methodsOf(target)) {
    if (MethodInterceptor.of(value)) continue;
    const method = new MethodInterceptor(value as AnyFunction, name);
    method.owner = type;
    if (!given.some(({ matches }) => matches(candidateOf(method, type)))) continue;
    const wrapped = { value: method.wrapper, enumerable, writable: true, configurable: true };
    if (!Reflect.defineProperty(target, name, wrapped)) {
      throw new IllegalArgumentError(
        `weave cannot wrap ${method.label} on a frozen object. Weave it first, or annotate the method.`,
      );
    }
    added.set(name, method);
    state.hosts.set(method, target);
  }

  const weaving: Weaving = { advisors: [...before.advisors, ...given], added };
  // A property, unlike a look-up, also reaches through proxies.
  if (!Reflect.defineProperty(target, WEAVING, { value: weaving, configurable: true })) {
    (state.ofFrozenObjects ??= new WeakMap()).set(target, weaving);
  }
  if (typeof target === 'function') state.chains = new WeakMap();
  state.anyWoven = true;
  advice.adviser = advise;
  return target;
}
