// The decorators that ask for beans and properties.
import { IllegalArgumentError, checkThat } from '@jcache/cache-api';
import { annotation, decorator, type BareOnMember, type BeanDecorator } from './define.js';
import { WISH, checkName, wishOf, type Dependency, type ValueType, type Wish } from './dependency.js';

/**
 * Injects into a field or a parameter; with no argument, by the emitted type or else by name. On a class or a
 * method, it lists what the parameters get.
 */
export const Autowired: ((...dependencies: Dependency[]) => BeanDecorator) & BareOnMember = annotation(
  (...dependencies: Dependency[]) => {
    const wishes = dependencies.map((dependency) => wishOf(dependency, '@Autowired'));
    return decorator('@Autowired', ['class', 'method', 'field', 'parameter'], (marks) => {
      if (wishes.length > 1 && (marks.place === 'field' || marks.place === 'parameter')) {
        throw new IllegalArgumentError(`@Autowired on a ${marks.place} takes one dependency, not ${wishes.length}.`);
      }
      if (wishes.length > 0 || marks.wishes === undefined) marks.wishes = wishes;
    });
  },
  { takesClass: true },
);

/** On a field or a parameter, picks the bean of that name or qualifier. On a bean, gives it the qualifier. */
export function Qualifier(qualifier: string): BeanDecorator {
  checkName(qualifier, '@Qualifier: the qualifier');
  const qualify = decorator('@Qualifier', ['class', 'method', 'field', 'parameter'], (marks) => {
    marks.qualifier = qualifier;
  });
  return Object.assign(qualify, { [WISH]: { qualifier } satisfies Wish });
}

/** A decorator of a parameter, or of a field or a setter method that can take a `T`. */
export type ValueDecorator<T> = (
  target: unknown,
  context?:
    | string
    | symbol
    | { readonly access: { readonly set: (bean: never, value: T) => void } }
    | { readonly kind: 'method'; readonly access: { readonly get: (bean: never) => (value: T) => unknown } },
  descriptor?: unknown,
) => void;

/** Injects a comma-separated text as a list, with its `${name:default}` placeholders resolved. */
export function Value(text: string, type: ArrayConstructor): ValueDecorator<string[]>;
/** Injects an ISO 8601 text as a date, with its `${name:default}` placeholders resolved. */
export function Value(text: string, type: DateConstructor): ValueDecorator<Date>;
/** Injects a text with its `${name:default}` placeholders resolved, converted to `type` or else to the emitted type. */
export function Value<T = string>(text: string, type?: ValueType<T>): ValueDecorator<T>;
export function Value(text: string, type?: ValueType): BeanDecorator {
  checkThat((value) => typeof value === 'string', "a string such as '${server.port:8080}'")(text, '@Value: the text');
  checkThat((value) => value === undefined || typeof value === 'function', 'a function')(type, '@Value: the type');
  const wish: Wish = { value: { text, type } };
  const inject = decorator('@Value', ['field', 'parameter', 'method'], (marks) => (marks.wishes = [wish]));
  return Object.assign(inject, { [WISH]: wish });
}
