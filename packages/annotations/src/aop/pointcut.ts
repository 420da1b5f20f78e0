import { checkOptions, checkThat, invalidOption, type ClassOf } from '@jcache/cache-api';
import type { MethodInterceptor } from '../interceptor/method-interceptor.js';
import { findAnnotation, isAnnotation, type AnyAnnotation } from './annotation.js';

/** The methods that have all of these. In a text pattern, `*` stands for any characters. */
export interface PointcutOptions {
  annotation?: AnyAnnotation;
  /** The target's class, or one that it extends. */
  class?: string | RegExp | ClassOf;
  method?: string | RegExp;
}

export interface NamedClass {
  readonly name: string;
}

/** A method of one class of targets. */
export interface Candidate {
  readonly method: MethodInterceptor;
  /** The target's class, and those that it extends. */
  readonly classes: readonly NamedClass[];
}

export type Matcher = (candidate: Candidate) => boolean;

/** A checked pointcut. It becomes a matcher once the `@Pointcut` methods that it may name are known. */
export type Unlinked = (findPointcut: (name: string) => Matcher) => Matcher;

function nameMatcher(pattern: string | RegExp): (name: string) => boolean {
  if (typeof pattern !== 'string') return (name) => name.search(pattern) >= 0;
  const parts = pattern.split('*').map((part) => part.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return nameMatcher(new RegExp(`^${parts.join('.*')}$`));
}

export function matcherOf({ annotation, class: type = '*', method: methodPattern = '*' }: PointcutOptions): Matcher {
  const isMethod = nameMatcher(methodPattern);
  const isClassName = typeof type === 'string' || type instanceof RegExp ? nameMatcher(type) : undefined;
  return ({ method, classes }) =>
    isMethod(method.name) &&
    (annotation === undefined || findAnnotation(method, annotation) !== undefined) &&
    classes.some((each) => (isClassName ? isClassName(each.name) : each === type));
}

const isPattern = (value: unknown): boolean => typeof value === 'string' || value instanceof RegExp;

const OPTION_CHECKS = {
  annotation: checkThat(isAnnotation, 'an annotation from createAnnotation'),
  class: checkThat((value) => isPattern(value) || typeof value === 'function', 'a pattern or a class'),
  method: checkThat(isPattern, 'a pattern'),
};

export function checkPointcutOptions(options: unknown, owner: string): asserts options is PointcutOptions {
  if (typeof options !== 'object' || options === null) {
    throw invalidOption(`${owner}: the pointcut`, options, 'an annotation from createAnnotation, a text or options');
  }
  checkOptions(options, OPTION_CHECKS, owner);
  // A circular import leaves an annotation or a class undefined, and the pointcut would then match everything.
  const entries = Object.entries(options);
  const missing = entries.length === 0 ? 'method' : entries.find(([, value]) => value === undefined)?.[0];
  if (missing) OPTION_CHECKS[missing as keyof PointcutOptions](undefined, `${owner}: ${missing}`);
}
