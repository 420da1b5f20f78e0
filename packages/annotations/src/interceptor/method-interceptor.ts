import { MISS, processWide } from '@jcache/cache-api';
import type { Operation, Placement } from '../operations/operation.js';
import type { AnyFunction } from '../operations/options.js';
import { advice } from './advice.js';
import { Binding } from './binding.js';
import { DirectPath } from './direct-path.js';
import { execute } from './execute.js';
import { scopeOf, type CachingScope } from './scope.js';
import { disguise } from './wrapping.js';

/** What `@CacheConfig` and `@CacheDefaults` say, by class. */
export const classDefaults = processWide('classDefaults', () => new WeakMap<object, Placement>());

const byWrapper = processWide('interceptors', () => new WeakMap<object, MethodInterceptor>());

const byOwner = processWide('interceptorsOfClasses', () => new WeakMap<object, Set<MethodInterceptor>>());

function inheritedDefaults(type: object | undefined): Placement | undefined {
  for (let current = type; current; current = Object.getPrototypeOf(current) as object | undefined) {
    if (classDefaults.has(current)) return classDefaults.get(current);
  }
  return undefined;
}

/** The one wrapper of a method, however many decorators describe it. */
export class MethodInterceptor {
  readonly wrapper: AnyFunction;
  readonly operations: Operation[] = [];
  /** The custom annotations on the method, each with the value that it was given. */
  readonly annotations: { readonly annotation: object; readonly value: unknown }[] = [];
  /** The class that declares the method. A standard decorator learns it only when the class is first used. */
  private declarer: { readonly name: string } | undefined;
  kind: 'async' | 'sync' | 'unknown';
  private kindIsDeclared = false;
  direct: DirectPath | undefined;
  private bindings = new WeakMap<CachingScope, Binding>();

  constructor(
    readonly original: AnyFunction,
    readonly name: string,
  ) {
    this.kind =
      (original as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === 'AsyncFunction' ? 'async' : 'unknown';
    this.wrapper = disguise(wrapperOf(this), original);
    byWrapper.set(this.wrapper, this);
  }

  static of(wrapper: unknown): MethodInterceptor | undefined {
    return byWrapper.get(wrapper as object);
  }

  get owner(): { readonly name: string } | undefined {
    return this.declarer;
  }

  set owner(owner: { readonly name: string }) {
    this.declarer = owner;
    byOwner.set(owner, (byOwner.get(owner) ?? new Set<MethodInterceptor>()).add(this));
  }

  /** The intercepted methods of its class, itself among them. */
  get siblings(): Iterable<MethodInterceptor> {
    return (this.owner && byOwner.get(this.owner)) ?? [this];
  }

  get className(): string {
    return this.owner?.name ?? '';
  }

  /** `Class.method`, or a plain function's name. */
  get label(): string {
    return [this.className, this.name].filter(Boolean).join('.') || 'anonymous';
  }

  /** Whether `label` can tell it from others. */
  get isNamed(): boolean {
    return this.name !== '' && this.owner?.name !== '';
  }

  classDefaults(): Placement | undefined {
    return inheritedDefaults(this.owner);
  }

  add(operations: readonly Operation[]): void {
    // Decorators apply from the bottom up, and their caches are read from the top down.
    this.operations.unshift(...operations);
    this.bindings = new WeakMap();
    this.direct = undefined;
  }

  /** The same method for a subclass, whose own defaults then apply. */
  copyFor(owner: { readonly name: string }): MethodInterceptor {
    const copy = new MethodInterceptor(this.original, this.name);
    disguise(copy.wrapper, this.wrapper);
    copy.add(this.operations);
    copy.annotations.push(...this.annotations);
    return Object.assign(copy, { owner, kind: this.kind, kindIsDeclared: this.kindIsDeclared });
  }

  declareAsync(isAsync: boolean): void {
    this.kind = isAsync ? 'async' : 'sync';
    this.kindIsDeclared = true;
  }

  /** Learns from a result. A method that has once returned a promise always gets one back. */
  observe(promised: boolean): void {
    const kind = promised ? 'async' : 'sync';
    if (this.kind === kind || this.kind === 'async' || this.kindIsDeclared) return;
    this.kind = kind;
    this.direct = undefined;
  }

  /** The call with its caching, and without any advice. */
  proceed(target: unknown, args: unknown[]): unknown {
    const { direct } = this;
    return direct?.serves(target) ? direct.call(target, ...args) : this.proceedInFull(target, args);
  }

  proceedInFull(target: unknown, args: unknown[]): unknown {
    if (this.operations.length === 0) return Reflect.apply(this.original, target, args);
    let binding: Binding;
    try {
      binding = this.bindingFor(scopeOf(target));
    } catch (error) {
      if (this.kind === 'async') return Promise.reject(error);
      throw error;
    }
    this.direct = DirectPath.of(binding);
    return execute(binding, target, args);
  }

  private bindingFor(scope: CachingScope): Binding {
    if (!this.bindings.has(scope)) this.bindings.set(scope, new Binding(this, scope));
    return this.bindings.get(scope)!;
  }
}

function wrapperOf(method: MethodInterceptor): AnyFunction {
  function intercept(this: unknown, ...args: unknown[]): unknown {
    return advice.adviser === undefined ? method.proceed(this, args) : advice.adviser(method, this, args);
  }
  // A method, so that like the original it has no prototype and cannot be constructed.
  return {
    wrapper(this: unknown, ...args: unknown[]): unknown {
      const { direct } = method;
      // Arguments that are only spread or applied are never made into an array, so a glance allocates none.
      if (direct === undefined || advice.adviser !== undefined || !direct.serves(this))
        return intercept.apply(this, args);
      let answer: unknown = MISS;
      if (args.length === 1) answer = direct.glance(args[0]);
      else if (args.length === 2) answer = direct.glanceAtPair(args[0], args[1]);
      return answer === MISS ? direct.call(this, ...args) : answer;
    },
  }.wrapper;
}
