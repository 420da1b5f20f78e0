import { invalidOption } from '@jcache/cache-api';
import { classNameOf } from '../expression/java-object.js';
import type { MethodInterceptor } from '../interceptor/method-interceptor.js';
import { findAnnotation, type Annotation, type AnyAnnotation } from './annotation.js';

/** A call that is being advised. */
export interface JoinPoint<Target = unknown> {
  /** The call's `this`. */
  readonly target: Target;
  readonly args: readonly unknown[];
  readonly methodName: string;
  /** The name of the target's own class, which may have inherited the method. */
  readonly className: string;
  hasAnnotation(annotation: AnyAnnotation): boolean;
  /** The value that the method's annotation was given. */
  getAnnotation<T>(annotation: Annotation<T>): T | undefined;
}

/** What `@Around` advice is given. */
export interface ProceedingJoinPoint<Target = unknown> extends JoinPoint<Target> {
  /** Runs the inner advice, the caching and the method, with other arguments if given. It may be called again. */
  proceed(args?: readonly unknown[]): unknown;
}

/** Runs what remains of a call. */
export type Invocation = (target: unknown, args: unknown[]) => unknown;

export class MethodCall implements JoinPoint {
  readonly #method: MethodInterceptor;

  constructor(
    method: MethodInterceptor,
    readonly target: unknown,
    readonly args: readonly unknown[],
  ) {
    this.#method = method;
  }

  get methodName(): string {
    return this.#method.name;
  }

  get className(): string {
    return classNameOf(this.target) ?? this.#method.className;
  }

  hasAnnotation(annotation: AnyAnnotation): boolean {
    return findAnnotation(this.#method, annotation) !== undefined;
  }

  getAnnotation<T>(annotation: Annotation<T>): T | undefined {
    return findAnnotation(this.#method, annotation)?.value as T | undefined;
  }
}

export class ProceedingCall extends MethodCall implements ProceedingJoinPoint {
  readonly proceed: ProceedingJoinPoint['proceed'];

  constructor(method: MethodInterceptor, target: unknown, args: unknown[], next: Invocation) {
    super(method, target, args);
    // An own function, so that advice may destructure it.
    this.proceed = (given = args) => {
      if (!Array.isArray(given)) throw invalidOption('proceed: the arguments', given, 'an array');
      return next(target, given);
    };
  }
}
