import { IllegalArgumentError, hasMethods, type Awaitable, type ClassOf } from '@jcache/cache-api';
import { membersOf } from '../decorators/marks.js';
import type { BeanDefinition } from './definition.js';

/** A bean that stands for what it makes. `&name` finds the factory itself. Extend it or implement it. */
export abstract class FactoryBean<T = unknown> {
  abstract getObject(): Awaitable<T>;
  /** The class of what it makes, if there is one. */
  abstract getObjectType(): ClassOf | undefined;
  /** With `false`, each injection calls `getObject` again. */
  isSingleton?(): boolean;
}

/** A bean that is told once it has its dependencies, after its `@PostConstruct` methods. */
export abstract class InitializingBean {
  abstract afterPropertiesSet(): Awaitable<void>;
}

/** `getObject` alone would not tell: a client of an object store has one too. */
export function isFactoryBean(bean: unknown): bean is FactoryBean {
  return bean instanceof FactoryBean || hasMethods(bean, 'getObject', 'getObjectType');
}

type Callback = (this: object) => unknown;

function marked(bean: object, mark: 'postConstruct' | 'preDestroy'): Callback[] {
  return membersOf(bean.constructor)
    .filter((member) => member[mark])
    .map((member) => member.get(member.isStatic ? member.owner : bean) as Callback);
}

function firstMethod(bean: object, keys: readonly (string | symbol | undefined)[]): Callback[] {
  const methods = keys.map((key) => key !== undefined && (Reflect.get(bean, key) as unknown));
  return methods.filter((method) => typeof method === 'function').slice(0, 1) as Callback[];
}

function named(bean: object, option: string, name: string | undefined): Callback[] {
  if (!name) return [];
  if (hasMethods(bean, name)) return firstMethod(bean, [name]);
  throw new IllegalArgumentError(`Its ${option} is '${name}', but it has no such method.`);
}

/** In Spring's order, and each once. */
export function initCallbacks(bean: object, { method }: BeanDefinition): Set<Callback> {
  return new Set([
    ...marked(bean, 'postConstruct'),
    ...firstMethod(bean, ['afterPropertiesSet']),
    ...named(bean, 'initMethod', method?.initMethod),
  ]);
}

export function destroyCallbacks(bean: object, { method }: BeanDefinition): Set<Callback> {
  const own = marked(bean, 'preDestroy').reverse();
  if (method?.destroyMethod !== undefined || own.length > 0) {
    return new Set([...own, ...named(bean, 'destroyMethod', method?.destroyMethod)]);
  }
  return new Set(firstMethod(bean, [Symbol.asyncDispose, Symbol.dispose, ...(method ? ['close', 'shutdown'] : [])]));
}
