import { IllegalArgumentError } from '@jcache/cache-api';
import {
  decorateMember,
  decorateMethodsOf,
  decoratedClass,
  isDecoratorCall,
  type Class,
  type Member,
} from '../interceptor/decorating.js';
import type { MethodInterceptor } from '../interceptor/method-interceptor.js';
import { THE_METHOD, type DecoratedMethod } from '../operations/describe.js';
import type { Operation } from '../operations/operation.js';
import { classBeingDecorated } from './class-name.js';
import { marksOf } from './parameters.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- a decorator fits a method whatever its `this` is */
type Context<M> =
  | ClassMethodDecoratorContext<any, M & ((...args: any[]) => any)>
  | ClassGetterDecoratorContext<any>
  | ClassDecoratorContext<any>;
/* eslint-enable @typescript-eslint/no-explicit-any */

/** A decorator of a method `M`, of a getter or of a class, in either decorator mode. */
export type CacheDecorator<M> = (
  target: object,
  context?: Context<M> | string | symbol,
  descriptor?: TypedPropertyDescriptor<M>,
) => void;

export type Describe = (options: unknown, method: DecoratedMethod) => Operation[];

/** Adds operations to a member. A fault in the options is reported under the member's name. */
export function addOperations(member: Member, options: unknown, describe: Describe, className?: () => unknown): void {
  const { interceptor, source, holder, key } = member;
  const declareAsync = (isAsync: boolean): void => {
    if (!isAsync && interceptor.kind === 'async') {
      throw new IllegalArgumentError(`${THE_METHOD} is asynchronous, so it cannot have async: false.`, {
        code: 'JCACHE_BAD_OPTION',
      });
    }
    interceptor.declareAsync(isAsync);
  };
  try {
    interceptor.add(describe(options, { source, marks: marksOf(holder, key), declareAsync }));
  } catch (error) {
    if (!(error instanceof IllegalArgumentError)) throw error;
    const guessed = interceptor.owner ? undefined : className?.();
    const label = guessed ? `${String(guessed)}.${interceptor.label}` : interceptor.label;
    throw new IllegalArgumentError(
      error.message.replace(THE_METHOD, () => label),
      { code: error.code },
    );
  }
}

/** Makes the factory of a decorator. Like a Java annotation, it may be used with no parentheses. */
export function operationDecorator(name: string, describe: Describe): (...args: unknown[]) => unknown {
  function withOptions(options: unknown, entry?: (...args: never[]) => unknown): (...args: unknown[]) => unknown {
    return function decorator(...args) {
      const type = decoratedClass(args);
      if (type !== undefined) return coverMethodsOf(type, name, (member) => addOperations(member, options, describe));
      return decorateMember(name, args, (member) => {
        addOperations(member, options, describe, () =>
          classBeingDecorated(entry ?? decorator, member.interceptor.name),
        );
      });
    };
  }
  return function factory(...args) {
    if (isDecoratorCall(args)) return withOptions(undefined, factory)(...args);
    if (args.length > 1)
      throw new IllegalArgumentError(`${name} takes one argument. Give several cache names as an array.`);
    return withOptions(args[0]);
  };
}

const coveredByClass = new WeakSet<MethodInterceptor>();

/** As in Spring, a class's decorator covers the instance methods that it declares and that have none of their own. */
function coverMethodsOf(type: Class, name: string, describe: (member: Member) => void): void {
  decorateMethodsOf(type, name, (member) => {
    const { interceptor } = member;
    if (interceptor.operations.length > 0 && !coveredByClass.has(interceptor)) return;
    describe(member);
    coveredByClass.add(interceptor);
  });
}
