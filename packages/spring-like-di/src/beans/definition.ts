import type { ClassOf } from '@jcache/cache-api';
import type { Wish } from '../decorators/dependency.js';
import type { BeanScope } from '../decorators/marks.js';

/** One field or parameter to fill, or one look-up. */
export interface InjectionPoint extends Omit<Wish, 'type'> {
  /** Names it in messages. */
  readonly label: string;
  readonly type?: ClassOf;
  /** The field's or parameter's own name. It decides where nothing else does, and may take parsing to learn. */
  readonly ownName?: () => string | undefined;
  /** The very bean, where the context itself does the wiring. */
  readonly bean?: BeanDefinition;
}

/** How to make one bean, and what it can be found by. */
export interface BeanDefinition {
  name: string;
  /** Names it in paths. */
  readonly label: string;
  type: ClassOf | undefined;
  /** True while only making it can tell what it offers: a `FactoryBean`, or a `@Bean` of no declared type. */
  opaque?: boolean;
  readonly qualifier?: string;
  readonly primary?: boolean;
  readonly scope: BeanScope;
  /** The scope that was asked for what a `FactoryBean` makes. */
  readonly productScope?: BeanScope;
  /** Made only when something asks for it. */
  readonly lazy?: boolean;
  /** An object that the context hands out as it is: it injects nothing into it, and does not close it. */
  readonly unmanaged?: boolean;
  /** Set for a `@Bean` method. */
  readonly method?: {
    readonly declaredBy: BeanDefinition;
    readonly key: string | symbol;
    readonly initMethod?: string;
    readonly destroyMethod?: string;
  };
  readonly parameters: readonly InjectionPoint[];
  create(...args: unknown[]): unknown;
}

export const pointTo = (bean: BeanDefinition): InjectionPoint => ({ label: bean.label, bean });

/** The definition of an object that exists already. */
export function existingBean(name: string, type: ClassOf, bean: unknown): BeanDefinition {
  return { name, label: name, type, scope: 'singleton', unmanaged: true, parameters: [], create: () => bean };
}

export function offers({ type }: BeanDefinition, wanted: ClassOf): boolean {
  return type !== undefined && (type === wanted || type.prototype instanceof (wanted as ObjectConstructor));
}
