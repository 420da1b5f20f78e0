import { IllegalArgumentError, invalidOption, processWide } from '@jcache/cache-api';
import { decorateMember, decorateMethodsOf, decoratedClass, type Member } from '../interceptor/decorating.js';
import type { MethodInterceptor } from '../interceptor/method-interceptor.js';

/** A decorator of a method, a getter or a class, in either decorator mode. */
export type AnnotationDecorator = (
  target: object,
  context?: ClassMethodDecoratorContext | ClassGetterDecoratorContext | ClassDecoratorContext | string | symbol,
  descriptor?: PropertyDescriptor,
) => void;

/** A custom annotation that takes a `T`. On a method, one that needs no value needs no parentheses. */
export interface Annotation<T = void> {
  (...value: undefined extends T ? [value?: T] : [value: T]): AnnotationDecorator;
  (
    target: undefined extends T ? object : never,
    context: ClassMethodDecoratorContext | ClassGetterDecoratorContext | string | symbol,
    descriptor?: PropertyDescriptor,
  ): void;
  /** What `@annotation(…)` calls it in a pointcut. */
  readonly annotationName: string;
}

/** An annotation of whatever value. */
export interface AnyAnnotation {
  readonly annotationName: string;
}

/** The name of every annotation so far, by which a pointcut's typing mistake is found. */
export const annotationNames = processWide('annotationNames', () => new Set<string>());

export function isAnnotation(value: unknown): value is AnyAnnotation {
  return typeof value === 'function' && 'annotationName' in value;
}

export function findAnnotation(method: MethodInterceptor, wanted: AnyAnnotation): { value: unknown } | undefined {
  return method.annotations.find(({ annotation }) => annotation === wanted);
}

/**
 * Makes an annotation, which does nothing until an aspect advises it. On a class, it marks the instance methods that the
 * class declares; a method's own value wins.
 */
export function createAnnotation<T = void>(name: string): Annotation<T> {
  if (typeof name !== 'string' || !/^[\p{ID_Continue}$]+$/u.test(name)) {
    throw invalidOption("createAnnotation: the annotation's name", name, "an identifier, such as 'Audited'");
  }
  const decorator = `@${name}`;

  function decorate(value: unknown, args: unknown[]): unknown {
    const mark = ({ interceptor }: Member): void => void interceptor.annotations.push({ annotation, value });
    const type = decoratedClass(args);
    if (type !== undefined) return decorateMethodsOf(type, decorator, mark);
    return decorateMember(decorator, args, mark);
  }

  // One argument is always the value, since a class or a function may be one.
  function factory(...args: unknown[]): unknown {
    if (args.length <= 1) return (...decorated: unknown[]) => decorate(args[0], decorated);
    if (args.length === 2 && typeof (args[1] as DecoratorContext | null)?.kind !== 'string') {
      throw new IllegalArgumentError(`${decorator} takes one value. Give several as an object.`);
    }
    return decorate(undefined, args);
  }

  const annotation = Object.assign(factory, { annotationName: name });
  annotationNames.add(name);
  return annotation as Annotation<T>;
}
