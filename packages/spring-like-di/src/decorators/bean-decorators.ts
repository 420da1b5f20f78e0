// The decorators that declare beans.
import { checkOneOf, checkOptions, checkThat, type OptionCheck } from '@jcache/cache-api';
import { annotation, decorator, type BareOnClass, type BareOnMember, type BeanDecorator } from './define.js';
import { checkName, checkType, wishOf, type Dependency, type TypeReference } from './dependency.js';
import type { BeanScope, Marks } from './marks.js';

/** The options of `@Component` and its like. */
export interface ComponentOptions {
  /** Default: the class's name with a small first letter. */
  name?: string;
  /** What the parameters get, in order. It serves where there is no emitted metadata. */
  inject?: readonly Dependency[];
}

/** The options of `@Bean`. Its name defaults to the method's. */
export interface BeanOptions extends ComponentOptions {
  /** The bean's class. Default: the emitted return type, else the class of what the method returns. */
  type?: TypeReference;
  initMethod?: string;
  /** Default: the bean's dispose symbol, `close` or `shutdown`. `''` leaves the bean open. */
  destroyMethod?: string;
}

const COMPONENT_CHECKS: Record<keyof ComponentOptions, OptionCheck> = {
  name: checkName,
  inject: checkThat(Array.isArray, 'an array of dependencies'),
};

const BEAN_CHECKS: Record<keyof BeanOptions, OptionCheck> = {
  ...COMPONENT_CHECKS,
  type: checkType,
  initMethod: checkName,
  destroyMethod: checkThat((value) => typeof value === 'string', "a method's name, or ''"),
};

function noteComponent(marks: Marks, { name, inject }: ComponentOptions, owner: string): void {
  marks.name = name ?? marks.name;
  marks.wishes = inject?.map((dependency) => wishOf(dependency, owner)) ?? marks.wishes;
}

/** `@Component` or one of its like. */
export type Stereotype = BareOnClass & ((nameOrOptions?: string | ComponentOptions) => BeanDecorator);

function stereotype(name: string): Stereotype {
  return annotation((given: string | ComponentOptions = {}) => {
    const options = typeof given === 'string' ? { name: given } : given;
    checkOptions(options, COMPONENT_CHECKS, name);
    return decorator(name, ['class'], (marks) => noteComponent(marks, options, name));
  });
}

/** Marks a class whose instance the context makes. */
export const Component = stereotype('@Component');
/** A `@Component` with business logic. */
export const Service = stereotype('@Service');
/** A `@Component` that reaches stored data. */
export const Repository = stereotype('@Repository');
/** A `@Component` with `@Bean` methods. */
export const Configuration = stereotype('@Configuration');

/** Marks a method that makes a bean, given the bean's name, its class or options. The method may be async. */
export const Bean: BareOnMember & ((nameTypeOrOptions?: string | TypeReference | BeanOptions) => BeanDecorator) =
  annotation(
    (given: string | TypeReference | BeanOptions = {}) => {
      const options = (
        typeof given === 'string' ? { name: given } : typeof given === 'function' ? { type: given } : given
      ) as BeanOptions;
      checkOptions(options, BEAN_CHECKS, '@Bean');
      return decorator('@Bean', ['method'], (marks) => {
        noteComponent(marks, options, '@Bean');
        marks.bean = options;
      });
    },
    { takesClass: true },
  );

/** Prefers this bean where several fit. */
export const Primary: BareOnClass & BareOnMember & (() => BeanDecorator) = annotation(() =>
  decorator('@Primary', ['class', 'method'], (marks) => (marks.primary = true)),
);

/** Keeps a bean only if the active profiles satisfy one of the expressions, such as `prod` or `!test`. */
export function Profile(...expressions: (string | readonly string[])[]): BeanDecorator {
  const profiles = expressions.flat();
  for (const profile of profiles.length > 0 ? profiles : [undefined]) checkName(profile, '@Profile: a profile');
  return decorator('@Profile', ['class', 'method'], (marks) => (marks.profiles = profiles));
}

/** With `'prototype'`, each injection and each `get` makes a new bean. */
export function Scope(scope: BeanScope): BeanDecorator {
  checkOneOf(['singleton', 'prototype'])(scope, '@Scope: the scope');
  return decorator('@Scope', ['class', 'method'], (marks) => (marks.scope = scope));
}

/** Runs the method once the bean has its dependencies. The start waits for it. */
export const PostConstruct: BareOnMember & (() => BeanDecorator) = annotation(() =>
  decorator('@PostConstruct', ['method'], (marks) => (marks.postConstruct = true)),
);

/** Runs the method when the context closes, in the reverse of the order in which the singletons were made. */
export const PreDestroy: BareOnMember & (() => BeanDecorator) = annotation(() =>
  decorator('@PreDestroy', ['method'], (marks) => (marks.preDestroy = true)),
);
