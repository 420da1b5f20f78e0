// The decorators of an aspect. They only record what they were told.
import { IllegalArgumentError, checkOptions, checkThat, processWide } from '@jcache/cache-api';
import { decoratedClass } from '../interceptor/decorating.js';
import type { AnyFunction } from '../operations/options.js';
import { isAnnotation, type AnyAnnotation } from './annotation.js';
import type { JoinPoint, ProceedingJoinPoint } from './join-point.js';
import { parsePointcut } from './pointcut-parser.js';
import { checkPointcutOptions, matcherOf, type PointcutOptions, type Unlinked } from './pointcut.js';

/** Which methods to advise: those with an annotation, or those that a pointcut's text or options describe. */
export type PointcutInput = AnyAnnotation | string | PointcutOptions;

/** The options of `@Aspect`. */
export interface AspectOptions {
  /** An aspect with a lower order runs outside one with a higher. Default: inside all that have one. */
  order?: number;
}

/** A decorator of an aspect's method `M`, in either decorator mode. */
export interface AdviceDecorator<M> {
  (method: M, context: ClassMethodDecoratorContext): void;
  <T extends M>(holder: object, name: string | symbol, descriptor: TypedPropertyDescriptor<T>): void;
}

/** The decorator `@Aspect`, with or without parentheses. */
export interface AspectFactory {
  (type: abstract new (...args: never[]) => unknown, context?: ClassDecoratorContext): void;
  (options?: AspectOptions): (type: object, context?: ClassDecoratorContext) => void;
}

/** From the outermost to the innermost, as in Spring. */
export const ADVICE_KINDS = ['Around', 'Before', 'After', 'AfterReturning', 'AfterThrowing'] as const;
export type AdviceKind = (typeof ADVICE_KINDS)[number];

interface Declaration {
  readonly kind: AdviceKind | 'Pointcut';
  readonly name: string | symbol;
  /** The same for the declarations of one class. */
  readonly origin: unknown;
  readonly pointcut: Unlinked;
  methodOf(aspect: object): AnyFunction;
}

const registry = processWide('aspectDeclarations', () => ({
  orders: new WeakMap<object, number>(),
  /** By prototype; a standard decorator is not told that, and records them by instance. */
  declarations: new WeakMap<object, Declaration[]>(),
}));

export function lineageOf(start: object): object[] {
  const lineage: object[] = [];
  for (let link: object | null = start; link !== null; link = Object.getPrototypeOf(link) as object | null) {
    lineage.push(link);
  }
  return lineage;
}

/** The order of an aspect or of its class; `undefined` for anything else. */
export function orderOf(value: unknown): number | undefined {
  const start: unknown = typeof value === 'function' ? value.prototype : value;
  if (typeof start !== 'object' || start === null) return undefined;
  return lineageOf(start)
    .map((link) => registry.orders.get(link))
    .find((order) => order !== undefined);
}

/** Whether a class, or an object's class, has `@Aspect`. */
export function isAspect(value: unknown): boolean {
  return orderOf(value) !== undefined;
}

/** In the order of the source. A method that a subclass decorates again has only the subclass's declarations. */
export function declarationsOf(aspect: object): Declaration[] {
  const all = lineageOf(aspect)
    .reverse()
    .flatMap((link) => registry.declarations.get(link) ?? []);
  const isPrivate = (name: string | symbol): boolean => !(name in aspect);
  return all.filter(
    ({ name, origin }) => isPrivate(name) || all.findLast((last) => last.name === name)?.origin === origin,
  );
}

const checkOrder = checkThat((value) => typeof value === 'number' && !Number.isNaN(value), 'a number');

function markAspect(options: unknown, args: unknown[]): void {
  const type = decoratedClass(args);
  if (type === undefined) throw new IllegalArgumentError('@Aspect goes on a class.');
  checkOptions(options, { order: checkOrder }, `@Aspect on ${type.name}`);
  registry.orders.set(type.prototype, (options as AspectOptions).order ?? orderOf(type) ?? Infinity);
}

/** Marks a class whose methods are advice. It takes effect through `enableAspects`, `weave` or an application context. */
export const Aspect = ((...args: unknown[]) =>
  typeof args[0] === 'function' || args.length > 1
    ? markAspect({}, args)
    : (...decorated: unknown[]) => markAspect(args[0] ?? {}, decorated)) as AspectFactory;

function checkedPointcut(input: PointcutInput, owner: string): Unlinked {
  if (typeof input === 'string') return parsePointcut(input, owner);
  const options = isAnnotation(input) ? { annotation: input } : input;
  checkPointcutOptions(options, owner);
  return () => matcherOf(options);
}

function record(holder: object, declaration: Declaration): void {
  registry.declarations.set(holder, [...(registry.declarations.get(holder) ?? []), declaration]);
}

function declaring(kind: Declaration['kind'], input: PointcutInput): AdviceDecorator<AnyFunction> {
  return (target: object, context?: DecoratorContext | string | symbol, descriptor?: PropertyDescriptor) => {
    const isStandard = typeof context === 'object';
    const isMethod = isStandard
      ? context.kind === 'method' && !context.static
      : typeof target === 'object' && typeof descriptor?.value === 'function';
    if (!isMethod) throw new IllegalArgumentError(`@${kind} goes on an instance method of an aspect.`);

    const name = (isStandard ? context.name : context) as string | symbol;
    const className = isStandard ? '' : `${target.constructor.name}.`;
    const pointcut = checkedPointcut(input, `@${kind} on ${className}${String(name)}`);
    if (!isStandard) {
      record(target, {
        kind,
        name,
        pointcut,
        origin: target,
        methodOf: (aspect) => Reflect.get(aspect, name) as AnyFunction,
      });
      return;
    }
    const { access, metadata } = context as ClassMethodDecoratorContext;
    const declaration = { kind, name, pointcut, origin: metadata, methodOf: (aspect: object) => access.get(aspect) };
    context.addInitializer(function (this: unknown) {
      record(this as object, declaration);
    });
  };
}

// Declared as methods, whose parameters advice may narrow to the target, result or error that it expects.
interface AdviceSignatures {
  around(joinPoint: ProceedingJoinPoint): unknown;
  plain(joinPoint: JoinPoint): unknown;
  outcome(joinPoint: JoinPoint, outcome: unknown): unknown;
}

/** Names a pointcut after the method, so that the aspect's advice can refer to it as `'name()'`. */
export function Pointcut(pointcut: PointcutInput): AdviceDecorator<() => void> {
  return declaring('Pointcut', pointcut);
}

/** Runs in place of the call, which it may continue with `joinPoint.proceed()`. What it returns is the result. */
export function Around(pointcut: PointcutInput): AdviceDecorator<AdviceSignatures['around']> {
  return declaring('Around', pointcut);
}

/** Runs before the call, which it can stop by throwing. */
export function Before(pointcut: PointcutInput): AdviceDecorator<AdviceSignatures['plain']> {
  return declaring('Before', pointcut);
}

/** Runs after a call has succeeded, and is given its result. */
export function AfterReturning(pointcut: PointcutInput): AdviceDecorator<AdviceSignatures['outcome']> {
  return declaring('AfterReturning', pointcut);
}

/** Runs after a call has failed, and is given its error, which then goes on to the caller. */
export function AfterThrowing(pointcut: PointcutInput): AdviceDecorator<AdviceSignatures['outcome']> {
  return declaring('AfterThrowing', pointcut);
}

/** Runs after a call, however it ended. */
export function After(pointcut: PointcutInput): AdviceDecorator<AdviceSignatures['plain']> {
  return declaring('After', pointcut);
}
