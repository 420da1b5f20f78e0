import {
  Cache,
  CacheManager,
  CompleteConfiguration,
  IllegalArgumentError,
  chain,
  ignore,
  type CacheOptions,
  type ClassOf,
  type Logger,
} from '@jcache/cache-api';
import { HazelcastInstance, type CacheManagerOptions } from '@jcache/provider';
import { chooseHazelcast, type SpringEnvironment } from '@jcache/provider/config/engine-choice';
import { ClientConfig, Config } from '@jcache/provider/config/public';
import { registeredProviderNames } from '@jcache/provider/provider/caching';
import { mergeOptions } from '@jcache/provider/provider/merge-options';
import { newManager } from '@jcache/provider/provider/open-manager';
import type { BeanFactory } from '../beans/bean-factory.js';
import type { BeanRegistry } from '../beans/bean-registry.js';
import { BeansException } from '../beans/beans-exception.js';
import { existingBean, offers, pointTo, type BeanDefinition, type InjectionPoint } from '../beans/definition.js';
import { closureIfReady, discover } from '../beans/discovery.js';
import { CacheLoader, CacheManagerCustomizer } from './enable-caching.js';
import { hasCachedMethods, withInfo } from './interception.js';
import { openOwnManager } from './own-manager.js';

const MANAGER = 'cacheManager';
const INSTANCE = 'hazelcastInstance';

/** The beans that shape the manager, by class, and by the name that serves where there is no class. */
const SHAPING: readonly (readonly [ClassOf, RegExp?])[] = [
  [CacheManager],
  [Config],
  [ClientConfig],
  [CompleteConfiguration],
  [CacheLoader, /^cacheLoader$/],
  [CacheManagerCustomizer, /cacheManagerCustomizer$/i],
];

function asksFor(type: ClassOf, name: string): (point: InjectionPoint) => boolean {
  return (point) => (point.type ? point.type === type : (point.qualifier ?? point.ownName?.()) === name);
}

const asksForManager = asksFor(CacheManager, MANAGER);
const asksForInstance = asksFor(HazelcastInstance, INSTANCE);
const isAwaited = (point: InjectionPoint): boolean => asksForManager(point) || asksForInstance(point);

export interface ContextParts {
  readonly registry: BeanRegistry;
  readonly factory: BeanFactory;
  readonly environment: SpringEnvironment;
  readonly logger: Logger;
  /** What the context was given beside its components. */
  readonly settings: Pick<CacheManagerOptions, 'properties' | 'profiles'>;
}

/** Finds or makes a context's cache manager, and the Hazelcast instance that can be injected. */
export class CacheAutoConfiguration {
  /** The shaping beans that were known when the choice fell, unless it fell on a manager of the user's. */
  private considered: Set<BeanDefinition> | undefined;

  constructor(
    private readonly parts: ContextParts,
    /** `undefined` without `@EnableCaching`. */
    private readonly options: CacheManagerOptions | undefined,
  ) {}

  async configure(): Promise<CacheManager | undefined> {
    const { registry, factory } = this.parts;
    await discover(registry, factory, isAwaited, hasCachedMethods);
    const definition = (await this.usersManager()) ?? (this.options && (await this.addManager(this.options)));
    if (definition === undefined) return void (this.considered = new Set(this.allShaping()));
    registry.closureOf(definition);
    const manager = (await factory.obtain(definition)) as CacheManager;
    // Any bean may use the caches as it ends, also one that was made before the manager.
    factory.endLast(definition);
    if (this.options !== undefined) await this.addInstance(manager);
    return manager;
  }

  /** Refuses a bean that would have shaped the manager, had its class been known without it. */
  verify(): void {
    const { considered } = this;
    const late = considered && this.allShaping().find((definition) => !considered.has(definition));
    if (late === undefined) return;
    throw new BeansException(
      `The bean '${late.name}' decides about the cache manager, but needs a bean that uses it. ` +
        'Declare its class with @Bean(Type), or take that dependency away.',
      [MANAGER, late.label],
      { code: 'JCACHE_UNKNOWN_BEAN_TYPE' },
    );
  }

  private allShaping(): BeanDefinition[] {
    return this.options ? SHAPING.flatMap(([type]) => this.shaping(type)) : this.shaping(CacheManager);
  }

  private shaping(type: ClassOf): BeanDefinition[] {
    const [, name] = SHAPING.find(([each]) => each === type)!;
    return this.parts.registry.all.filter((definition) => offers(definition, type) || name?.test(definition.name));
  }

  private theOne(type: ClassOf, name?: string): BeanDefinition | undefined {
    const point = { label: `the ${type.name} that caching uses`, type, required: false, ownName: () => name };
    return this.parts.registry.select(point, [])[0];
  }

  /** A bean that is made from the manager cannot also be what the manager is made from. */
  private isReady(definition: BeanDefinition): boolean {
    return closureIfReady(this.parts.registry, definition, isAwaited) !== undefined;
  }

  private async usersManager(): Promise<BeanDefinition | undefined> {
    const { registry, factory, logger } = this.parts;
    const find = (): BeanDefinition | undefined => this.theOne(CacheManager, MANAGER) ?? registry.named(MANAGER);
    const found = find();
    if (found === undefined || this.options === undefined)
      return found && offers(found, CacheManager) ? found : undefined;
    if (!this.isReady(found)) {
      await this.addInstance();
      await discover(registry, factory, asksForManager, hasCachedMethods);
      registry.closureOf(found);
    }
    const definition = find()!;
    if (!definition.opaque && !offers(definition, CacheManager)) {
      throw new IllegalArgumentError(`The bean '${MANAGER}' is no CacheManager. Give it another name.`);
    }
    logger.info(`Caching through the bean '${definition.name}': the context has a CacheManager of its own`);
    const unused = Object.keys(this.options).join(', ');
    if (unused)
      logger.warn(`@EnableCaching's ${unused} will have no effect, since '${definition.name}' is a CacheManager.`);
    return definition;
  }

  private hazelcastConfig(): BeanDefinition | undefined {
    return this.theOne(ClientConfig) ?? this.theOne(Config);
  }

  private lacksInstance(definition: BeanDefinition): boolean {
    try {
      this.parts.registry.closureOf(definition);
      return false;
    } catch (error) {
      return error instanceof BeansException && [INSTANCE, HazelcastInstance.name].includes(error.path.at(-1)!);
    }
  }

  private async addManager(options: CacheManagerOptions): Promise<BeanDefinition> {
    const { registry, environment, logger, settings } = this.parts;
    // Where a loader or a customizer needs the instance, that comes first and the manager is put on it.
    if (this.allShaping().some((definition) => this.lacksInstance(definition))) await this.addInstance();
    const ready = (definitions: (BeanDefinition | undefined)[]): BeanDefinition[] =>
      definitions.filter((definition) => definition !== undefined && this.isReady(definition)) as BeanDefinition[];
    const groups = [
      ready(registry.ofType(Cache)),
      ready([this.theOne(HazelcastInstance, INSTANCE)]),
      [this.hazelcastConfig()],
      [this.theOne(CompleteConfiguration)],
      [this.theOne(CacheLoader) ?? registry.named('cacheLoader')],
      this.shaping(CacheManagerCustomizer),
    ].map((group) => group.filter((definition) => definition !== undefined));

    const create = async (...beans: unknown[]): Promise<CacheManager> => {
      const [adopted, [instance], [hazelcastConfig], [configuration], [loader], customizers] = groups.map((group) =>
        beans.splice(0, group.length),
      ) as [
        Cache[],
        [HazelcastInstance?],
        [Config?],
        [CompleteConfiguration?],
        [CacheLoader?],
        CacheManagerCustomizer[],
      ];
      requireDistinctNames(adopted);
      const providers = registeredProviderNames();
      const hints = {
        hasCacheBeans: adopted.length > 0,
        hasHazelcastInstance: instance !== undefined,
        hazelcastConfig,
        provider: providers.length === 1 ? providers[0] : undefined,
      };
      const defaults = mergeOptions(loader && loaderOptions(loader), configuration?.toOptions(), options.defaults);
      const all = { ...options, ...settings, logger, defaults, adopted, hazelcastInstance: instance };
      return customized(await openOwnManager(environment, hints, all), customizers);
    };
    const parameters = groups.flat().map(pointTo);
    registry.add({ name: MANAGER, label: MANAGER, type: CacheManager, scope: 'singleton', parameters, create });
    this.considered = new Set(this.allShaping());
    return registry.named(MANAGER)!;
  }

  /** The instance behind the manager or, if the caches are elsewhere, the one that a Hazelcast config describes. */
  private async addInstance(manager?: CacheManager): Promise<void> {
    const { registry, factory, environment, logger, settings } = this.parts;
    if (registry.named(INSTANCE) !== undefined || registry.ofType(HazelcastInstance).length > 0) return;
    const behind = manager && instanceBehind(manager);
    if (behind !== undefined) return registry.add(existingBean(INSTANCE, HazelcastInstance, behind));

    const bean = this.hazelcastConfig();
    const hints = { hazelcastConfig: (bean && (await factory.obtain(bean))) as Config | undefined };
    const choice = await chooseHazelcast(environment, { ...settings, logger, hints });
    if (choice?.kind !== 'member' && choice?.kind !== 'client') return;
    const create = (): unknown => {
      // A manager with no caches holds the instance, under a name that no other context has.
      const { requestTimeout, connectTimeout } = this.options!;
      const holder = newManager(() => choice, { requestTimeout, connectTimeout, logger: withInfo(logger, ignore) });
      factory.onDestroy(registry.named(INSTANCE)!, () => holder.close());
      return chain(holder.started(), () => holder.unwrap(HazelcastInstance));
    };
    registry.add({ ...existingBean(INSTANCE, HazelcastInstance, undefined), lazy: true, create });
  }
}

function instanceBehind(manager: CacheManager): HazelcastInstance | undefined {
  try {
    return manager.unwrap(HazelcastInstance);
  } catch {
    return undefined; // JSR-107 has no other way to ask.
  }
}

/** Without the bean's `close`, which each cache would call. The context ends the bean, once. */
function loaderOptions(loader: CacheLoader): CacheOptions {
  return { loader: { load: (key) => loader.load(key), loadAll: loader.loadAll?.bind(loader) } };
}

function requireDistinctNames(caches: readonly Cache[]): void {
  const names = [...new Set(caches)].map((cache) => cache.getName());
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new IllegalArgumentError(`Two Cache beans are caches named '${twice}'. Rename one.`);
}

async function customized(
  manager: CacheManager,
  customizers: readonly CacheManagerCustomizer[],
): Promise<CacheManager> {
  try {
    for (const customizer of customizers) await customizer.customize(manager);
    return manager;
  } catch (error) {
    await manager.close().catch(ignore);
    throw error;
  }
}
