import type { CacheOptions } from '@jcache/cache-api';
import type { CacheDefinitions } from '../cache-definitions.js';
import type { ConfigNode } from '../document/node.js';
import { whole } from '../model/fields.js';
import type { Scalar } from '../model/part.js';
import type { Origin } from '../origin.js';

export const COUNT = whole(undefined, 0, Infinity);

/** What a file says about one cache, and where. */
export class CacheSettings {
  readonly options: CacheOptions = {};
  readonly origins: Partial<Record<keyof CacheOptions, Origin>> = {};
  /** The template, pattern or default that applied. */
  matched?: string;
  /** The tiers below the heap, which no engine here has. */
  lowerTiers: { name: string; origin: Origin }[] = [];

  /** `undefined` takes an inherited setting away. */
  set<Option extends keyof CacheOptions>(option: Option, value: CacheOptions[Option], node?: ConfigNode): this {
    if (value === undefined) delete this.options[option];
    else this.options[option] = value;
    this.origins[option] = node?.origin;
    return this;
  }

  /** Sets an option from a node, if there is one. */
  read<Option extends keyof CacheOptions>(
    option: Option,
    node: ConfigNode | undefined,
    convert: (node: ConfigNode) => CacheOptions[Option],
  ): this {
    return node ? this.set(option, convert(node), node) : this;
  }

  /** A copy to build on, which applied under the name `matched`. */
  derive(matched?: string): CacheSettings {
    const copy = Object.assign(new CacheSettings(), { matched, lowerTiers: this.lowerTiers });
    Object.assign(copy.options, this.options);
    Object.assign(copy.origins, this.origins);
    return copy;
  }
}

/** The caches of an Ehcache, Infinispan or Spring file. */
export class CacheFile implements CacheDefinitions {
  allowsOthers = true;
  /** Whether a declared cache stores by reference unless it says otherwise, as Java's local caches do. */
  keepsReferences = true;
  /** Infinispan's `default-cache`. */
  defaultCache?: ConfigNode;
  /** What applies to a name that is not declared. */
  fallback: (name: string) => CacheSettings | undefined = () => undefined;
  private readonly caches = new Map<string, CacheSettings>();

  get names(): string[] {
    return [...this.caches.keys()];
  }

  declare(name: string, settings: CacheSettings, node?: ConfigNode): void {
    if (node && this.caches.has(name)) throw node.fault(`declares '${name}' a second time. Keep one of them.`);
    this.caches.set(name, settings);
  }

  declares(name: string): boolean {
    return this.caches.has(name);
  }

  settingsFor(name: string): CacheSettings | undefined {
    return this.caches.get(name) ?? (this.allowsOthers ? this.fallback(name) : undefined);
  }

  optionsFor(name: string): CacheOptions | undefined {
    const settings = this.settingsFor(name);
    return (
      settings && { ...(this.keepsReferences && this.declares(name) && { storeByValue: false }), ...settings.options }
    );
  }
}

/** A number with a unit from a table, whose `''` is for a bare number. */
export function quantity(valid: string, units: Readonly<Record<string, number>>): { scalar: Scalar<number> } {
  const parse = (text: string): number | undefined => {
    const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([a-z%]*)$/.exec(text.toLowerCase()) ?? [];
    const value = Object.hasOwn(units, unit) ? Number(amount) * units[unit] : NaN;
    return Number.isFinite(value) ? value : undefined;
  };
  return { scalar: { valid, parse } };
}
