// With no emitted metadata, and for any async method, only running a `@Bean` method tells the class of its bean.
import type { BeanFactory } from './bean-factory.js';
import { pointsOf, type BeanRegistry } from './bean-registry.js';
import { BeansException, labelsOf } from './beans-exception.js';
import type { BeanDefinition, InjectionPoint } from './definition.js';

/** Tells whether a point asks for a bean that the context has yet to add. */
type IsAwaited = (point: InjectionPoint) => boolean;

/** All that a bean needs, if it can be made now. */
export function closureIfReady(
  registry: BeanRegistry,
  definition: BeanDefinition,
  isAwaited: IsAwaited,
): BeanDefinition[] | undefined {
  try {
    const closure = [...registry.closureOf(definition)];
    const waits = (needed: BeanDefinition): boolean =>
      (needed.opaque === true && needed !== definition) ||
      pointsOf(needed).some((point) => isAwaited(point) && registry.select(point, [needed]).length === 0);
    return closure.some(waits) ? undefined : closure;
  } catch (error) {
    if (error instanceof BeansException) return undefined;
    throw error;
  }
}

/**
 * Learns the class of each opaque bean that can be made without a bean that `mustWait`. Those that need least go first,
 * as they may be what the others need.
 */
export async function discover(
  registry: BeanRegistry,
  factory: BeanFactory,
  isAwaited: IsAwaited = () => false,
  mustWait: (definition: BeanDefinition) => boolean = () => false,
): Promise<void> {
  for (;;) {
    const ready = registry.all
      .filter(({ opaque }) => opaque)
      .map((definition) => ({ definition, needs: closureIfReady(registry, definition, isAwaited) }))
      .filter(({ needs }) => needs?.some(mustWait) === false)
      .sort((a, b) => a.needs!.length - b.needs!.length);
    if (ready.length === 0) return;
    const [{ definition }] = ready;
    // A FactoryBean tells what it makes only once it is set up.
    const mayPreview =
      definition.method !== undefined && definition.type === undefined && !factory.isPreviewed(definition);
    await (mayPreview ? factory.preview(definition) : factory.obtain(definition));
  }
}

/** Refuses a wiring that a bean discovered later would have changed. */
export function verifyWirings(registry: BeanRegistry, factory: BeanFactory): void {
  for (const { point, path, given } of factory.wirings) {
    const late = registry.select(point, path).find((definition) => !given.includes(definition));
    if (late === undefined) continue;
    throw new BeansException(
      `The bean '${late.name}' fits ${point.label}, but its class was not known in time. Declare it: @Bean(Type).`,
      labelsOf([...path, late]),
      { code: 'JCACHE_UNKNOWN_BEAN_TYPE' },
    );
  }
}
