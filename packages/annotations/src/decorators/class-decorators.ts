import { IllegalArgumentError, type OptionCheck } from '@jcache/cache-api';
import { decoratedClass, type Class } from '../interceptor/decorating.js';
import { MethodInterceptor, classDefaults } from '../interceptor/method-interceptor.js';
import { placementOf } from '../operations/describe.js';
import { CONFIG_CHECKS, DEFAULTS_CHECKS, toOptions } from '../operations/option-checks.js';
import type { CacheConfigOptions, CacheDefaultsOptions } from '../operations/options.js';

/** A decorator of a class, in either decorator mode. */
export type CacheClassDecorator = (target: { readonly prototype: unknown }, context?: ClassDecoratorContext) => void;

function defaultsDecorator(name: string, options: unknown, checks: Record<string, OptionCheck>): CacheClassDecorator {
  return (...args) => {
    const type = decoratedClass(args);
    if (type === undefined) throw new IllegalArgumentError(`${name} goes on a class.`);
    const given = Object.entries(placementOf(toOptions(options, checks, `${name} on ${type.name}`)));
    const defaults = Object.fromEntries(given.filter(([, value]) => value !== undefined));
    classDefaults.set(type, { ...classDefaults.get(type), ...defaults });
    adoptInheritedMethods(type);
  };
}

/**
 * Gives a class its own copy of each cached method that it inherits from a class with no defaults. Otherwise the
 * subclasses of a generic repository would share one cache, and serve each other's rows.
 */
function adoptInheritedMethods(type: Class): void {
  const seen = new Set<string | symbol>(Reflect.ownKeys(type.prototype));
  for (
    let base = Object.getPrototypeOf(type.prototype) as object | null;
    base;
    base = Object.getPrototypeOf(base) as object | null
  ) {
    if (classDefaults.has(base.constructor)) return;
    for (const key of Reflect.ownKeys(base).filter((name) => !seen.has(name) && seen.add(name))) {
      const descriptor = Object.getOwnPropertyDescriptor(base, key)!;
      const slot = descriptor.get ? 'get' : 'value';
      const inherited = MethodInterceptor.of(descriptor[slot]);
      if (inherited === undefined || inherited.operations.length === 0) continue;
      Object.defineProperty(type.prototype, key, { ...descriptor, [slot]: inherited.copyFor(type).wrapper });
    }
  }
}

/** Gives the methods of a class their default caches, key generator, manager or resolver. */
export function CacheConfig(options: string | readonly string[] | CacheConfigOptions): CacheClassDecorator {
  return defaultsDecorator('@CacheConfig', options, CONFIG_CHECKS);
}

/** JSR-107's counterpart of `@CacheConfig`. */
export function CacheDefaults(options: string | CacheDefaultsOptions): CacheClassDecorator {
  return defaultsDecorator('@CacheDefaults', options, DEFAULTS_CHECKS);
}
