import { CacheManager, didYouMean, messageOf, type ClassOf } from '@jcache/cache-api';
import { HazelcastInstance } from '@jcache/provider';
import type { SpringEnvironment } from '@jcache/provider/config/spring/environment';
import { BeansException, circular, labelsOf, type Path } from './beans-exception.js';
import { offers, type BeanDefinition, type InjectionPoint } from './definition.js';
import { memberInjections } from './injection-points.js';
import { propertyValue } from './property-values.js';

/** How to get the beans that users seldom declare themselves. */
const SOURCES = new Map<unknown, string>([
  [CacheManager, 'Put @EnableCaching on a component, or declare a manager with @Bean(CacheManager).'],
  [HazelcastInstance, 'With @EnableCaching, a hazelcast.xml, a Config bean or spring.cache.type=hazelcast gives one.'],
]);

export function pointsOf({ parameters, type, unmanaged }: BeanDefinition): InjectionPoint[] {
  return [...parameters, ...memberInjections(unmanaged ? undefined : type).flatMap(({ points }) => points)];
}

/** A context's definitions, and which of them fit where. It makes nothing. */
export class BeanRegistry {
  private readonly byName = new Map<string, BeanDefinition>();
  private readonly definitions: BeanDefinition[] = [];

  constructor(private readonly environment: SpringEnvironment) {}

  get all(): readonly BeanDefinition[] {
    return this.definitions;
  }

  add(definition: BeanDefinition): void {
    const { name } = definition;
    if (this.byName.has(name)) {
      const problem = `Two beans are named '${name}'. Give one another name, as in @Service('other') or @Bean('other').`;
      throw new BeansException(problem, [], { code: 'JCACHE_BEAN_EXISTS' });
    }
    this.byName.set(name, definition);
    this.definitions.push(definition);
  }

  /** Hands a `FactoryBean`'s name on to what it makes. */
  addProduct(factory: BeanDefinition, product: BeanDefinition): void {
    this.byName.delete(factory.name);
    this.byName.set((factory.name = `&${factory.name}`), factory);
    this.add(product);
  }

  named(name: string): BeanDefinition | undefined {
    return this.byName.get(name);
  }

  ofType(type: ClassOf): BeanDefinition[] {
    return this.definitions.filter((definition) => offers(definition, type));
  }

  /** The beans for a point of the last bean on the path: one, or none if it is optional, or all for a list. */
  select(point: InjectionPoint, path: Path): BeanDefinition[] {
    if (point.bean !== undefined) return [point.bean];
    if (point.value !== undefined) return [];
    const fitting = this.fitting(point);
    // A bean that wraps others of its own class is not a candidate for its own dependencies.
    const others = fitting.filter((definition) => definition !== path.at(-1));
    if (point.many) return others;
    const candidates = others.length > 0 || point.required === false ? others : fitting;
    if (candidates.length === 0 && point.required !== false) throw this.missing(point, path);
    if (candidates.length <= 1) return candidates;

    const primaries = candidates.filter(({ primary }) => primary);
    const chosen = primaries.length > 0 ? primaries : candidates.filter(({ name }) => name === point.ownName?.());
    if (chosen.length === 1) return chosen;
    const names = (primaries.length > 0 ? primaries : candidates).map(({ name }) => `'${name}'`).join(', ');
    const problem = `Several beans fit ${point.label}: ${names}. Make just one @Primary, or choose with @Qualifier.`;
    throw new BeansException(problem, [...labelsOf(path), wantedBy(point)], { code: 'JCACHE_AMBIGUOUS_BEAN' });
  }

  valueOf({ value, label }: InjectionPoint, path: Path): unknown {
    try {
      return propertyValue(value!, this.environment);
    } catch (cause) {
      const { code } = cause as { code?: string };
      throw new BeansException(`The @Value of ${label} failed: ${messageOf(cause)}`, labelsOf(path), { code, cause });
    }
  }

  /** A bean and all that it needs. It throws for whatever would keep it from being wired. */
  closureOf(definition: BeanDefinition, path: Path = [], sound = new Set<BeanDefinition>()): Set<BeanDefinition> {
    if (sound.has(definition)) return sound;
    if (path.includes(definition)) throw circular(path, definition);
    const longer = [...path, definition];
    for (const point of pointsOf(definition)) {
      if (point.value !== undefined) this.valueOf(point, longer);
      for (const needed of this.select(point, longer)) this.closureOf(needed, longer, sound);
    }
    return sound.add(definition);
  }

  /** Throws the fault of the graph that has the longest path, and so the one that starts at a top-level bean. */
  verify(): void {
    const sound = new Set<BeanDefinition>();
    let worst: BeansException | undefined;
    for (const definition of this.definitions) {
      try {
        this.closureOf(definition, [], sound);
      } catch (error) {
        if (!(error instanceof BeansException)) throw error;
        if (worst === undefined || error.path.length > worst.path.length) worst = error;
      }
    }
    if (worst !== undefined) throw worst;
  }

  private fitting({ type, qualifier, ownName }: InjectionPoint): BeanDefinition[] {
    const wanted = qualifier ?? (type === undefined ? ownName?.() : undefined);
    if (wanted === undefined) return type === undefined ? [] : this.ofType(type);
    return this.definitions.filter(
      (definition) =>
        (definition.name === wanted || (definition.qualifier === wanted && !definition.name.startsWith('&'))) &&
        (type === undefined || definition.type === undefined || offers(definition, type)),
    );
  }

  private missing(point: InjectionPoint, path: Path): BeansException {
    const { type, qualifier, label } = point;
    const name = qualifier ?? (type === undefined ? point.ownName?.() : undefined);
    const wanted = [type && `of the class ${type.name}`, name && `named '${name}'`].filter(Boolean).join(' ');
    const fix =
      (type ?? qualifier) === undefined
        ? 'Its type is not known at run time: name it, as in @Autowired(Type) or the option inject: [Type].'
        : (SOURCES.get(type) ?? 'Add it to the components or declare it with @Bean(Type), and check its @Profile.');
    const suggestion = name && !this.byName.has(name) ? didYouMean(name, [...this.byName.keys()]) : '';
    const problem = `There is no bean ${wanted && `${wanted} `}for ${label}.${suggestion} ${fix}`;
    return new BeansException(problem, [...labelsOf(path), wantedBy(point)], { code: 'JCACHE_MISSING_BEAN' });
  }
}

function wantedBy({ type, qualifier, ownName }: InjectionPoint): string {
  return qualifier ?? type?.name ?? ownName?.() ?? '?';
}
