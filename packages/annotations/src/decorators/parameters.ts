import { IllegalArgumentError } from '@jcache/cache-api';
import type { DecoratedMethod } from '../operations/describe.js';

/** A legacy parameter decorator, with or without parentheses. */
export interface ParameterMark {
  (): ParameterDecorator;
  (target: object, method: string | symbol | undefined, position: number): void;
}

interface Marks {
  keys: number[];
  value?: number;
}

const marksByHolder = new WeakMap<object, Map<unknown, Marks>>();

export function marksOf(holder: object | undefined, method: string | symbol): DecoratedMethod['marks'] {
  return (holder && marksByHolder.get(holder)?.get(method)) ?? { keys: [] };
}

function parameterMark(name: string, apply: (marks: Marks, position: number, method: string) => void): ParameterMark {
  const mark: ParameterDecorator = (holder, method, position) => {
    if (typeof position !== 'number' || method === undefined) {
      throw new IllegalArgumentError(
        `${name} goes on a method's parameter, which needs experimentalDecorators. ` +
          'With standard decorators, use the options cacheKey and cacheValue.',
      );
    }
    const methods = marksByHolder.get(holder) ?? new Map<unknown, Marks>();
    const marks = methods.get(method) ?? { keys: [] };
    marksByHolder.set(holder, methods.set(method, marks));
    apply(marks, position, String(method));
  };
  return ((...args: Parameters<ParameterDecorator> | []) =>
    args.length === 0 ? mark : mark(...args)) as ParameterMark;
}

/** Marks a parameter as part of the key. With no mark, all are, but for the value. */
export const CacheKey: ParameterMark = parameterMark('@CacheKey', (marks, position) => {
  marks.keys = [...marks.keys, position].sort((a, b) => a - b);
});

/** Marks the parameter whose argument `@CachePut` stores. */
export const CacheValue: ParameterMark = parameterMark('@CacheValue', (marks, position, method) => {
  if (marks.value !== undefined)
    throw new IllegalArgumentError(`@CacheValue marks two parameters of ${method}. Keep one.`);
  marks.value = position;
});
