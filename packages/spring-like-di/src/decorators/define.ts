import { IllegalArgumentError } from '@jcache/cache-api';
import { isStandardContext, marksAt, type Marks, type Place } from './marks.js';

/** A decorator in either decorator mode. */
export type BeanDecorator = (target: unknown, context?: unknown, descriptor?: unknown) => void;

/** A decorator of classes that is used with no parentheses. */
export type BareOnClass = (target: abstract new (...args: never[]) => unknown, context?: ClassDecoratorContext) => void;

/** A decorator of members and parameters that is used with no parentheses. */
export interface BareOnMember {
  (target: unknown, context: ClassMemberDecoratorContext): void;
  (target: object, key: string | symbol | undefined, descriptor?: unknown): void;
}

/** Makes a decorator that refuses other places than its own, and has `note` write into the marks. */
export function decorator(name: string, places: readonly Place[], note: (marks: Marks) => void): BeanDecorator {
  return (...args) => {
    const marks = marksAt(args);
    if (!places.includes(marks.place)) {
      throw new IllegalArgumentError(`${name} goes on a ${places.join(' or a ')}, not on a ${marks.place}.`);
    }
    note(marks);
  };
}

function isDecoratorCall([target, key, detail, ...rest]: readonly unknown[], count: number): boolean {
  if (isStandardContext(key) || typeof detail === 'number') return true;
  const isKey = typeof key === 'string' || typeof key === 'symbol';
  if (!isKey || rest.length > 0 || Object(target) !== target) return false;
  if (typeof target !== 'function') return Object.hasOwn(target as object, 'constructor');
  return count === 3 && (detail === undefined || Object.hasOwn(Object(detail) as object, 'configurable'));
}

/** Lets a decorator be used with or without parentheses, like a Java annotation. */
export function annotation<T>(create: (...args: never[]) => BeanDecorator, { takesClass = false } = {}): T {
  return ((...args: Parameters<BeanDecorator>) => {
    const onLegacyClass = !takesClass && args.length === 1 && typeof args[0] === 'function';
    return onLegacyClass || isDecoratorCall(args, args.length)
      ? create()(...args)
      : create(...(args as unknown[] as never[]));
  }) as T;
}
