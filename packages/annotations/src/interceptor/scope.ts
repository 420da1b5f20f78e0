// Which manager, handler and beans a decorated method uses.
import {
  IllegalArgumentError,
  IllegalStateError,
  checkOptions,
  checkThat,
  hasMethods,
  processWide,
  requireKnownOptions,
  type CacheManager,
  type OptionCheck,
} from '@jcache/cache-api';
import { checkProvided } from '../operations/option-checks.js';
import type { CacheConfigOptions, CacheErrorHandler } from '../operations/options.js';

/** What decorators use where they name nothing else. */
export interface EnableCachingOptions extends Pick<CacheConfigOptions, 'keyGenerator' | 'cacheResolver'> {
  cacheManager?: CacheManager;
  /** The default logs a failure and lets the method answer. */
  errorHandler?: CacheErrorHandler;
  /** What `@name` in an expression, and a name in place of a manager, generator or resolver, stand for. */
  beans?: Readonly<Record<string, unknown>> | ((name: string) => unknown);
}

const HANDLER_METHODS = [
  'handleCacheGetError',
  'handleCachePutError',
  'handleCacheEvictError',
  'handleCacheClearError',
];

const SCOPE_CHECKS: Record<keyof EnableCachingOptions, OptionCheck> = {
  cacheManager: checkThat((value) => hasMethods(value, 'getCache'), 'a CacheManager (await createCacheManager first)'),
  errorHandler(value, name) {
    const valid = `an object with one or more of ${HANDLER_METHODS.join(', ')}`;
    checkThat(() => HANDLER_METHODS.some((method) => hasMethods(value, method)), valid)(value, name);
    if (Object.getPrototypeOf(value) === Object.prototype) {
      const methods = Object.entries(value as object).filter(([key]) => key.startsWith('handle'));
      requireKnownOptions(Object.fromEntries(methods), HANDLER_METHODS, name);
    }
  },
  keyGenerator: checkProvided('generate'),
  cacheResolver: checkProvided('resolveCaches'),
  beans: checkThat((value) => Object(value) === value, 'an object of beans by name, or a function that finds one'),
};

export class CachingScope {
  constructor(readonly options: EnableCachingOptions) {}

  get cacheManager(): CacheManager {
    return this.options.cacheManager ?? scopes.automaticManager();
  }

  bean(name: string): unknown {
    const { beans = {} } = this.options;
    const bean = typeof beans === 'function' ? beans(name) : Object.hasOwn(beans, name) ? beans[name] : undefined;
    if (bean !== undefined) return bean;
    throw new IllegalArgumentError(
      `There is no bean named '${name}'. Add it to the context, or to enableCaching's beans.`,
      {
        code: 'JCACHE_MISSING_BEAN',
      },
    );
  }
}

const SCOPE = Symbol.for('jcache.scope');

const scopes = processWide('scopes', () => {
  const automatic = new CachingScope({});
  return {
    current: automatic,
    enabled: [automatic],
    /** Until some object has a scope of its own, a hit need not look for one. */
    anyBound: false,
    ofFrozenObjects: undefined as WeakMap<object, CachingScope> | undefined,
    automaticManager: (): CacheManager => {
      throw new IllegalStateError(
        "No cache manager is set. Import the decorators from 'jcache', or call enableCaching.",
      );
    },
  };
});

/** Tells the decorators where to get a manager when they were given none. */
export function setAutomaticManager(supply: () => CacheManager): void {
  scopes.automaticManager = supply;
}

export function scopeOf(target: unknown): CachingScope {
  if (!scopes.anyBound) return scopes.current;
  const own = (target as { [SCOPE]?: CachingScope } | undefined)?.[SCOPE];
  return own ?? scopes.ofFrozenObjects?.get(target as object) ?? scopes.current;
}

export function createCachingScope(options: EnableCachingOptions): CachingScope {
  checkOptions(options, SCOPE_CHECKS, 'The caching options');
  return new CachingScope({ ...options });
}

/** Points one object's decorated methods at a scope. A property, unlike a look-up, also reaches through proxies. */
export function bindCachingScope(target: object, scope: CachingScope): void {
  scopes.anyBound = true;
  const bound = Reflect.defineProperty(target, SCOPE, { value: scope, configurable: true });
  if (!bound) (scopes.ofFrozenObjects ??= new WeakMap()).set(target, scope);
}

/** Sets what decorators use from now on; what it leaves out stays as it was. Gives a function that undoes it. */
export function enableCaching(options: EnableCachingOptions = {}): () => void {
  checkOptions(options, SCOPE_CHECKS, 'enableCaching');
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const scope = new CachingScope({ ...scopes.current.options, ...Object.fromEntries(given) });
  scopes.enabled.push((scopes.current = scope));
  return () => {
    scopes.enabled = scopes.enabled.filter((other) => other !== scope);
    scopes.current = scopes.enabled.at(-1)!;
  };
}

/** The manager that decorators use outside a container: the one given to `enableCaching`, else one made on first use. */
export function getDefaultCacheManager(): CacheManager {
  return scopes.current.cacheManager;
}
