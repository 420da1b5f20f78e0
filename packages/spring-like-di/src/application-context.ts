import { createCachingScope, type CacheErrorHandler } from '@jcache/annotations';
import { isAspect } from '@jcache/annotations/aop/declarations';
import { scopeOf } from '@jcache/annotations/interceptor/scope';
import {
  IllegalArgumentError,
  IllegalStateError,
  checkOptions,
  checkThat,
  ignore,
  processLogger,
  requirePresent,
  type Awaitable,
  type CacheManager,
  type ClassOf,
  type Logger,
  type OptionCheck,
  type Properties,
} from '@jcache/cache-api';
import { SpringEnvironment, loadSpringEnvironment } from '@jcache/provider/config/engine-choice';
import { checkLogger } from '@jcache/provider/provider/base-provider';
import type { Container } from 'inversify';
import { BeanFactory } from './beans/bean-factory.js';
import { BeanRegistry } from './beans/bean-registry.js';
import { existingBean, type BeanDefinition } from './beans/definition.js';
import { discover, verifyWirings } from './beans/discovery.js';
import { isActive, readDefinitions, type ComponentClass } from './beans/read-definitions.js';
import { CacheAutoConfiguration, type ContextParts } from './caching/auto-configuration.js';
import { managerOptionsOf, type AutoCachingOptions } from './caching/enable-caching.js';
import { Interception } from './caching/interception.js';
import { checkType } from './decorators/dependency.js';
import { lineageOf, marksOf } from './decorators/marks.js';

/** What `ApplicationContext.start` takes. */
export interface ContextOptions {
  /** The classes to make beans of. Nothing is scanned. */
  components: readonly ComponentClass[];
  /** In place of `spring.profiles.active`. */
  profiles?: readonly string[];
  /** Flat or nested. They win over the environment and the `application` files. */
  properties?: Properties;
  logger?: Logger;
}

/** A bean's class, or its name or qualifier. */
export type BeanToken<T = unknown> = ClassOf<T> | string;

const CHECKS: Record<keyof ContextOptions, OptionCheck> = {
  components(value, name) {
    checkThat(Array.isArray, 'an array of classes')(value, name);
    (value as unknown[]).forEach((component, index) => checkType(component, `${name}[${index}]`));
  },
  profiles: checkThat(Array.isArray, 'an array of names'),
  properties: checkThat((value) => typeof value === 'object' && value !== null, 'an object'),
  logger: checkLogger,
};

/** A set of beans that are wired, started and closed together, as in Spring. */
export class ApplicationContext {
  /** The properties and the active profiles. */
  readonly environment: SpringEnvironment;
  private readonly registry: BeanRegistry;
  private readonly factory: BeanFactory;
  private readonly interception: Interception;
  private readonly logger: Logger;
  private closing: Promise<void> | undefined;
  private closed = false;

  private constructor({ profiles, properties, logger = processLogger }: ContextOptions) {
    this.logger = logger;
    this.environment = loadSpringEnvironment({ profiles, properties, logger });
    this.registry = new BeanRegistry(this.environment);
    this.interception = new Interception(this.beanNamed, logger);
    this.factory = new BeanFactory(this.registry, (bean) => this.interception.apply(bean), logger);
  }

  /** Makes every singleton. If anything fails, it closes what it had opened and rejects. */
  static async start(options: ContextOptions): Promise<ApplicationContext> {
    checkOptions(options, CHECKS, 'ApplicationContext.start');
    requirePresent(options.components, 'ApplicationContext.start: components');
    const context = new ApplicationContext(options);
    try {
      await context.refresh(options);
      return context;
    } catch (error) {
      await context.close();
      throw error;
    }
  }

  /** The inversify container, with each bean under its name and its class. It can be another container's parent. */
  get container(): Container {
    return this.factory.container;
  }

  /** The bean of a class or a name. With a class, a name or qualifier chooses among several. */
  get<T = unknown>(token: BeanToken<T>, qualifier?: string): T {
    return this.now(this.definitionOf(token, qualifier)) as T;
  }

  /** As `get`, for a prototype that is made asynchronously. */
  async getAsync<T = unknown>(token: BeanToken<T>, qualifier?: string): Promise<T> {
    return this.obtain(this.definitionOf(token, qualifier)) as Awaitable<T>;
  }

  /** Every bean of a class, in the order of the components. */
  getAll<T>(type: ClassOf<T>): T[] {
    checkType(type, 'The class of the beans');
    return this.registry.ofType(type).map((definition) => this.now(definition) as T);
  }

  /** Whether there is a bean of that class or name. */
  has(token: BeanToken): boolean {
    return this.registry.select({ ...pointOf(token), many: true }, []).length > 0;
  }

  /** Ends the singletons, the last made first, and with them the cache manager and whatever that opened. */
  close(): Promise<void> {
    return (this.closing ??= this.factory.destroy().finally(() => (this.closed = true)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async refresh({ components, properties, profiles }: ContextOptions): Promise<void> {
    const { registry, factory, environment, interception, logger } = this;
    const active = [...new Set(components)].filter((type) => isActive(marksOf(type), environment));
    for (const type of active) for (const definition of readDefinitions(type, environment)) registry.add(definition);
    registry.add(existingBean('applicationContext', ApplicationContext, this));
    if (!registry.named('environment')) registry.add(existingBean('environment', SpringEnvironment, environment));

    const caching = cachingOptionsOf(active);
    const settings = { properties, profiles } as ContextParts['settings'];
    const parts = { registry, factory, environment, logger, settings };
    const autoConfiguration = new CacheAutoConfiguration(parts, caching && managerOptionsOf(caching));
    await this.useManager(await autoConfiguration.configure(), caching);

    await discover(registry, factory);
    registry.verify();
    const aspects: object[] = [];
    for (const aspect of registry.all.filter(({ type }) => isAspect(type))) {
      aspects.push((await factory.obtain(aspect)) as object);
    }
    interception.useAspects(aspects);
    for (const definition of registry.all) {
      if (definition.scope === 'singleton' && !definition.lazy) await factory.obtain(definition);
    }
    autoConfiguration.verify();
    verifyWirings(registry, factory);
    factory.endStart();
    this.publish();
  }

  private async useManager(cacheManager: CacheManager | undefined, options: AutoCachingOptions = {}): Promise<void> {
    const { keyGenerator, cacheResolver, errorHandler: handler } = options;
    for (const name of [keyGenerator, cacheResolver]) if (typeof name === 'string') await this.getAsync(name);
    const errorHandler = typeof handler === 'string' ? await this.getAsync<CacheErrorHandler>(handler) : handler;
    const own = cacheManager ? { cacheManager, keyGenerator, cacheResolver, errorHandler } : scopeOf(undefined).options;
    this.interception.useScope(createCachingScope({ ...own, beans: this.beanNamed }));
  }

  /** For the decorators, which may still run on a bean after the context has closed. */
  private readonly beanNamed = (name: string): unknown => {
    const definition = this.registry.named(name) ?? this.registry.select({ ...pointOf(name), required: false }, [])[0];
    return definition && (this.factory.singletons.get(definition) ?? this.now(definition));
  };

  private publish(): void {
    const tokens = this.registry.all.flatMap(({ name, type }) => [name, ...lineageOf(type)]);
    for (const token of new Set(tokens)) {
      this.container.bind(token as string).toResolvedValue(() => this.obtain(this.definitionOf(token)));
    }
  }

  private definitionOf(token: BeanToken, qualifier?: string): BeanDefinition {
    return this.registry.select({ qualifier, ...pointOf(token) }, [])[0];
  }

  private obtain(definition: BeanDefinition): Awaitable<unknown> {
    if (!this.closed) return this.factory.obtain(definition);
    throw new IllegalStateError('The application context is closed. Start a new one.', { code: 'JCACHE_CLOSED' });
  }

  private now(definition: BeanDefinition): unknown {
    const bean = this.obtain(definition);
    if (!(bean instanceof Promise)) return bean;
    bean.catch(ignore);
    throw new IllegalStateError(`The bean '${definition.name}' is made asynchronously. Inject it, or use getAsync.`, {
      code: 'JCACHE_ASYNC_BEAN',
    });
  }
}

function pointOf(token: BeanToken): { label: string; qualifier?: string; type?: ClassOf } {
  if (typeof token === 'string') return { label: 'the look-up', qualifier: token };
  checkThat((value) => typeof value === 'function', "a class or a bean's name")(token, 'The bean to look up');
  return { label: 'the look-up', type: token };
}

function cachingOptionsOf(components: readonly ComponentClass[]): AutoCachingOptions | undefined {
  const enabling = components.flatMap(
    (type) => lineageOf(type).flatMap((each) => marksOf(each)?.caching ?? [])[0] ?? [],
  );
  const [stated, ...others] = new Set(enabling.filter((options) => Object.keys(options).length > 0));
  if (others.length === 0) return stated ?? enabling[0];
  throw new IllegalArgumentError('Several components give @EnableCaching options. Keep the options in one of them.');
}
