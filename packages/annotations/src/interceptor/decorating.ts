// The two decorator modes, made alike.
import { IllegalArgumentError } from '@jcache/cache-api';
import type { AnyFunction } from '../operations/options.js';
import { MethodInterceptor } from './method-interceptor.js';
import { metadata } from './wrapping.js';

// Without this symbol tsc gives a standard decorator no metadata object, which alone tells its class from a subclass.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));

export interface Class {
  readonly name: string;
  readonly prototype: object;
}

/** A method or getter that is being decorated. */
export interface Member {
  readonly interceptor: MethodInterceptor;
  /** The method as it was written, where another decorator's wrapper hides its parameters. */
  readonly source: AnyFunction;
  /** The prototype or class that holds it. A standard decorator is not told. */
  readonly holder: object | undefined;
  readonly key: string | symbol;
}

/** Whether a decorator factory was itself used as the decorator, with no parentheses. */
export function isDecoratorCall(args: readonly unknown[]): boolean {
  return typeof args[0] === 'function' || (args.length > 1 && typeof args[0] === 'object' && !Array.isArray(args[0]));
}

/** The class, if a decorator's arguments are those for one. */
export function decoratedClass([target, context]: readonly unknown[]): Class | undefined {
  const isClass = context === undefined || (context as DecoratorContext | null)?.kind === 'class';
  return isClass && typeof target === 'function' ? target : undefined;
}

/** Puts the member's interceptor in place, lets `describe` add to it, and gives what the decorator must return. */
export function decorateMember(
  decorator: string,
  args: readonly unknown[],
  describe: (member: Member) => void,
): unknown {
  const [target, context, descriptor] = args;
  if (typeof context === 'object' && context !== null) {
    return decorateStandard(decorator, target as AnyFunction, context as DecoratorContext, describe);
  }
  return decorateLegacy(
    decorator,
    target as object,
    context as string | symbol,
    descriptor as PropertyDescriptor,
    describe,
  );
}

/** Does the same for each instance method that a class declares. */
export function decorateMethodsOf({ prototype }: Class, decorator: string, describe: (member: Member) => void): void {
  for (const key of Object.getOwnPropertyNames(prototype)) {
    const descriptor = Object.getOwnPropertyDescriptor(prototype, key)!;
    if (key === 'constructor' || typeof descriptor.value !== 'function') continue;
    Object.defineProperty(prototype, key, decorateLegacy(decorator, prototype, key, descriptor, describe));
  }
}

function interceptorFor(method: AnyFunction, key: string | symbol): MethodInterceptor {
  return MethodInterceptor.of(method) ?? new MethodInterceptor(method, String(key));
}

function decorateLegacy(
  decorator: string,
  holder: object,
  key: string | symbol,
  descriptor: PropertyDescriptor | undefined,
  describe: (member: Member) => void,
): PropertyDescriptor {
  const slot = typeof descriptor?.value === 'function' ? 'value' : 'get';
  if (descriptor?.[slot] === undefined) throw notAMethod(decorator, key);
  const interceptor = interceptorFor(descriptor[slot] as AnyFunction, key);
  interceptor.owner = typeof holder === 'function' ? holder : holder.constructor;
  const type = metadata.getOwnMetadata?.(slot === 'value' ? 'design:returntype' : 'design:type', holder, key);
  if (type === Promise) interceptor.observe(true);

  // The holder keeps the written method until the last decorator has returned.
  const held = Object.getOwnPropertyDescriptor(holder, key)?.[slot] as AnyFunction | undefined;
  const source = MethodInterceptor.of(held)?.original ?? held ?? interceptor.original;
  if ((source as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === 'AsyncFunction') interceptor.observe(true);
  describe({ interceptor, source, holder, key });
  descriptor[slot] = interceptor.wrapper;
  return descriptor;
}

function decorateStandard(
  decorator: string,
  method: AnyFunction,
  context: DecoratorContext,
  describe: (member: Member) => void,
): AnyFunction {
  if (context.kind !== 'method' && context.kind !== 'getter') throw notAMethod(decorator, context.name);
  const interceptor = interceptorFor(method, context.name);
  context.addInitializer(function (this: unknown) {
    interceptor.owner ??= declaringClass(
      context.static ? (this as Class) : (this as object).constructor,
      context.metadata,
    );
  });
  describe({ interceptor, source: interceptor.original, holder: undefined, key: context.name });
  return interceptor.wrapper;
}

/** A static initializer may run before the class has its metadata; it is then given the declaring class itself. */
function declaringClass(type: Class, classMetadata: unknown): Class {
  for (let current: object | null = type; current !== null; current = Object.getPrototypeOf(current) as object | null) {
    if (classMetadata && Object.getOwnPropertyDescriptor(current, METADATA)?.value === classMetadata)
      return current as Class;
  }
  return type;
}

function notAMethod(decorator: string, key: string | symbol | undefined): IllegalArgumentError {
  return new IllegalArgumentError(
    `${decorator} goes on a method or a getter, and ${String(key)} is neither. For a function, use cached(fn, options).`,
  );
}
