import type { ClassOf } from '@jcache/cache-api';
import type { SpringEnvironment } from '@jcache/provider/config/spring/environment';
import { classOf } from '../decorators/dependency.js';
import { marksOf, membersOf, type Marks } from '../decorators/marks.js';
import { pointTo, type BeanDefinition } from './definition.js';
import { constructorPoints, emitted, methodPoints, telling } from './injection-points.js';
import { isFactoryBean } from './lifecycle.js';

/** A class that the context can instantiate. */
export type ComponentClass = new (...args: never[]) => unknown;

/** JavaBeans' rule: `ProductService` is `productService`, and `URLService` stays as it is. */
function defaultBeanName(className: string): string {
  return /^[A-Z]{2}/.test(className) ? className : className.replace(/^./, (first) => first.toLowerCase());
}

export function isActive(marks: Marks | undefined, environment: SpringEnvironment): boolean {
  return marks?.profiles?.some((profile) => environment.acceptsProfiles(profile)) ?? true;
}

function traitsOf(
  { qualifier, primary, scope = 'singleton' }: Partial<Marks>,
  type: ClassOf | undefined,
): Pick<BeanDefinition, 'type' | 'qualifier' | 'primary' | 'scope' | 'productScope' | 'opaque'> {
  const traits = { type, qualifier, primary, scope };
  if (isFactoryBean(type?.prototype)) return { ...traits, scope: 'singleton', productScope: scope, opaque: true };
  return { ...traits, opaque: type === undefined && scope === 'singleton' };
}

/** The definition of a component, and those of its `@Bean` methods. */
export function readDefinitions(type: ComponentClass, environment: SpringEnvironment): BeanDefinition[] {
  const marks = marksOf(type);
  const component: BeanDefinition = {
    ...traitsOf(marks ?? {}, type),
    name: marks?.name ?? defaultBeanName(type.name),
    label: type.name,
    parameters: constructorPoints(type),
    create: (...args) => new type(...(args as never[])),
  };
  const beans = membersOf(type).filter((member) => member.bean !== undefined && isActive(member, environment));
  return [
    component,
    ...beans.map((member): BeanDefinition => {
      const { key, isStatic, bean: options } = member;
      const name = member.name ?? String(key).replace(/^#/, '');
      const declared = options?.type ? classOf(options.type) : telling(emitted('returntype', member));
      const call = (holder: unknown, ...args: unknown[]): unknown => {
        // The instance's own method of this name is the one that hands out the bean.
        const method = Reflect.get(isStatic ? type : (type.prototype as object), key) ?? member.get(holder as object);
        return Reflect.apply(method as () => unknown, holder, args);
      };
      return {
        ...traitsOf(member, declared),
        name,
        label: name,
        method: { ...options, declaredBy: component, key },
        parameters: [...(isStatic ? [] : [pointTo(component)]), ...methodPoints(member)],
        create: isStatic ? (...args) => call(type, ...args) : call,
      };
    }),
  ];
}
