import { AsyncLocalStorage } from 'node:async_hooks';
import {
  IllegalStateError,
  chain,
  codeOf,
  ignore,
  isThenable,
  messageOf,
  run,
  wait,
  type Awaitable,
  type Logger,
  type Steps,
} from '@jcache/cache-api';
import { Container } from 'inversify';
import type { BeanRegistry } from './bean-registry.js';
import { BeansException, circular, labelsOf, type Path } from './beans-exception.js';
import { pointTo, type BeanDefinition, type InjectionPoint } from './definition.js';
import { memberInjections, telling } from './injection-points.js';
import { destroyCallbacks, initCallbacks, isFactoryBean, type FactoryBean } from './lifecycle.js';

/** Keeps a promise out of inversify's sight, so that one look-up serves synchronous and asynchronous beans. */
interface Made {
  bean: Awaitable<unknown>;
}

const PRIMITIVE_TYPES: Record<string, (text: string) => unknown> = { number: Number, boolean: Boolean };

/** Makes beans in an inversify container, and ends them. */
export class BeanFactory {
  readonly container = new Container();
  /** The singletons that have been constructed. Their callbacks may still be running. */
  readonly singletons = new Map<BeanDefinition, unknown>();
  /** What each point was given during the start. */
  readonly wirings: { point: InjectionPoint; path: Path; given: BeanDefinition[] }[] = [];
  private readonly ids = new Map<BeanDefinition, symbol>();
  private readonly managed = new WeakSet<object>();
  private readonly promised = new Set<BeanDefinition>();
  private readonly underWay = new Set<Promise<unknown>>();
  /** What `@Bean` methods gave for `preview`, until it is set up. */
  private readonly previews = new Map<BeanDefinition, Made>();
  /** Also what a bean's own code looked up during the start, which no injection point shows. */
  private readonly obtainedFor = new Map<BeanDefinition, BeanDefinition[]>();
  private readonly endings: { definition: BeanDefinition; end: () => unknown }[] = [];
  /** Follows a look-up that a bean's own code makes, since a cycle of such would otherwise hang the start. */
  private paths: AsyncLocalStorage<Path> | undefined = new AsyncLocalStorage();
  private requestedBy: Path = [];

  constructor(
    private readonly registry: BeanRegistry,
    /** Given each new bean before any of its callbacks. */
    private readonly prepare: (bean: object) => void,
    private readonly logger: Logger,
  ) {}

  obtain(definition: BeanDefinition, path: Path = this.paths?.getStore() ?? []): Awaitable<unknown> {
    if (path.includes(definition)) {
      if (this.singletons.has(definition)) return this.singletons.get(definition);
      throw circular(path, definition);
    }
    const user = this.paths && path.at(-1);
    if (user) this.obtainedFor.set(user, [...(this.obtainedFor.get(user) ?? []), definition]);
    this.requestedBy = path;
    return this.container.get<Made>(this.idOf(definition)).bean;
  }

  /** Runs a `@Bean` method to learn its bean's class. Injection and callbacks wait until the bean is obtained. */
  async preview(definition: BeanDefinition): Promise<void> {
    const path = [definition];
    const made = this.make(path, this.construct(definition, path));
    this.previews.set(definition, made);
    const bean = await made.bean;
    definition.type = telling((bean as object | null)?.constructor);
    definition.opaque = isFactoryBean(bean);
  }

  isPreviewed(definition: BeanDefinition): boolean {
    return this.previews.has(definition);
  }

  /** What a point of the last bean on the path gets. */
  *resolve(point: InjectionPoint, path: Path): Steps<unknown> {
    if (point.value !== undefined) return this.registry.valueOf(point, path);
    const given = this.registry.select(point, path);
    if (this.paths !== undefined) this.wirings.push({ point, path, given });
    const beans: unknown[] = [];
    for (const definition of given) beans.push(yield* wait(this.obtain(definition, path)));
    return point.many ? beans : beans[0];
  }

  /** Has something ended in its turn among the singletons. */
  onDestroy(definition: BeanDefinition, end: () => unknown): void {
    this.endings.push({ definition, end });
  }

  /** Has a bean, and all that was obtained to make it, ended after the others. */
  endLast(last: BeanDefinition): void {
    const needed = new Set([last]);
    for (const each of needed) for (const next of this.obtainedFor.get(each) ?? []) needed.add(next);
    const rank = ({ definition }: { definition: BeanDefinition }): number => (needed.has(definition) ? 0 : 1);
    this.endings.sort((a, b) => rank(a) - rank(b));
  }

  /** Stops following look-ups, which slows every promise in the process. */
  endStart(): void {
    this.paths?.disable();
    this.paths = undefined;
    this.wirings.length = 0;
    this.obtainedFor.clear();
  }

  /** One after the other, the last made first. A failure is logged, and keeps nothing else open. */
  async destroy(): Promise<void> {
    while (this.underWay.size > 0) await Promise.allSettled(this.underWay);
    this.endStart();
    for (const [definition, { bean }] of this.previews)
      this.onDestroy(definition, () => this.abandon(bean, definition));
    for (let next = this.endings.pop(); next !== undefined; next = this.endings.pop()) {
      try {
        await next.end();
      } catch (error) {
        this.logger.error(`Closing the bean ${next.definition.label} failed: ${messageOf(error)}`);
      }
    }
  }

  /** A previewed bean of a failed start is open already, unless it has callbacks that would have opened it. */
  private async abandon(bean: unknown, definition: BeanDefinition): Promise<void> {
    if (!this.adopt(bean) || initCallbacks(bean, definition).size > 0) return;
    for (const callback of destroyCallbacks(bean, definition)) await callback.call(bean);
  }

  /** False for an object that is a bean already, which a method may hand out under another name. */
  private adopt(bean: unknown): bean is object {
    if (Object(bean) !== bean || this.managed.has(bean as object)) return false;
    this.managed.add(bean as object);
    return true;
  }

  private idOf(definition: BeanDefinition): symbol {
    let id = this.ids.get(definition);
    if (id === undefined) {
      this.ids.set(definition, (id = Symbol(definition.name)));
      const binding = this.container.bind<Made>(id).toResolvedValue(() => {
        const path = [...this.requestedBy, definition];
        return this.make(path, this.build(definition, path));
      });
      if (definition.scope === 'singleton') binding.inSingletonScope();
    }
    return id;
  }

  private make(path: Path, steps: Steps<unknown>): Made {
    const start = (): Awaitable<unknown> => run(blaming(path, steps));
    const made: Made = { bean: this.paths === undefined ? start() : this.paths.run(path, start) };
    if (made.bean instanceof Promise) {
      const settled: Promise<unknown> = made.bean
        .then((bean: unknown) => (made.bean = bean), ignore)
        .finally(() => this.underWay.delete(settled));
      this.underWay.add(settled);
    }
    return made;
  }

  private *construct(definition: BeanDefinition, path: Path): Steps<unknown> {
    const created = definition.create(...(yield* this.resolveAll(definition.parameters, path)));
    if (isThenable(created)) this.promised.add(definition);
    const bean = yield* wait(created);
    if (bean === undefined) throw new IllegalStateError('It gave undefined. Return the bean.');
    return bean;
  }

  private *build(definition: BeanDefinition, path: Path): Steps<unknown> {
    const previewed = this.previews.get(definition);
    this.previews.delete(definition);
    const bean = yield* previewed ? wait(previewed.bean) : this.construct(definition, path);
    if (definition.scope === 'singleton') this.singletons.set(definition, bean);
    if (this.adopt(bean) && !definition.unmanaged) yield* this.setUp(bean, definition, path);
    if (definition.opaque) this.reveal(definition, bean);
    return bean;
  }

  private *resolveAll(points: readonly InjectionPoint[], path: Path): Steps<unknown[]> {
    const values: unknown[] = [];
    for (const point of points) values.push(yield* this.resolve(point, path));
    return values;
  }

  private *setUp(bean: object, definition: BeanDefinition, path: Path): Steps<void> {
    this.prepare(bean);
    this.routeBeanMethods(bean, definition);
    for (const { member, points } of memberInjections(bean.constructor)) {
      const current = member.get(bean);
      if (member.place === 'method') {
        yield* wait(Reflect.apply(current as () => unknown, bean, yield* this.resolveAll(points, path)));
        continue;
      }
      // With no emitted type, a field's initial value still tells what a property must become.
      const [point] = points;
      const value = point.value && { ...point.value, type: point.value.type ?? PRIMITIVE_TYPES[typeof current] };
      const resolved = yield* this.resolve({ ...point, value }, path);
      if (resolved !== undefined) member.set(bean, resolved);
    }
    const endings = definition.scope === 'singleton' ? [...destroyCallbacks(bean, definition)] : [];
    for (const callback of initCallbacks(bean, definition)) yield* wait(callback.call(bean));
    for (const callback of endings.reverse()) this.onDestroy(definition, () => callback.call(bean));
  }

  /** As in Spring, a `@Bean` method that another one calls gives the context's bean, and not a second one. */
  private routeBeanMethods(holder: object, definition: BeanDefinition): void {
    for (const made of this.registry.all) {
      if (made.method?.declaredBy !== definition || !(made.method.key in holder)) continue;
      const value = (...args: unknown[]): unknown => {
        if (made.scope === 'prototype' && args.length > 0) return this.prepared(made.create(holder, ...args));
        const bean = this.obtain(made);
        return this.promised.has(made) ? Promise.resolve(bean) : bean;
      };
      Reflect.defineProperty(holder, made.method.key, { value, configurable: true, writable: true });
    }
  }

  private prepared(created: unknown): unknown {
    return chain(created, (bean) => {
      if (Object(bean) === bean) this.prepare(bean as object);
      return bean;
    });
  }

  private reveal(definition: BeanDefinition, bean: unknown): void {
    definition.opaque = false;
    definition.type = telling((bean as object | null)?.constructor) ?? definition.type;
    if (!isFactoryBean(bean)) return;
    const { name, qualifier, primary, productScope = 'singleton' } = definition;
    const scope = bean.isSingleton?.() === false ? 'prototype' : productScope;
    const type = telling(bean.getObjectType?.());
    const opaque = type === undefined && scope === 'singleton';
    this.registry.addProduct(definition, {
      ...{ name, label: name, qualifier, primary, scope, type, opaque },
      // As in Spring, the life of what a factory makes is the factory's business.
      unmanaged: true,
      parameters: [pointTo(definition)],
      create: (factory) => this.prepared((factory as FactoryBean).getObject()),
    });
  }
}

/** Turns a failure into one that names the last bean on the path. */
function* blaming(path: Path, steps: Steps<unknown>): Steps<unknown> {
  try {
    return yield* steps;
  } catch (cause) {
    if (cause instanceof BeansException) throw cause;
    const problem = `The bean ${path.at(-1)!.label} could not be made: ${messageOf(cause)}`;
    throw new BeansException(problem, labelsOf(path), { code: ownCodeOf(cause), cause });
  }
}

/** The library's own codes, such as that of a faulty config file, say more than that a bean failed. */
function ownCodeOf(error: unknown): string | undefined {
  const code = codeOf(error);
  return typeof code === 'string' && code.startsWith('JCACHE_') ? code : undefined;
}
