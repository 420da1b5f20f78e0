import { invalidOption, requireKnownOptions } from '@jcache/cache-api';
import type { Origin } from '../origin.js';

/** One setting of a part of the model, holding a `T` and taking an `Input`. */
export interface Field<T, Input = T> {
  /** A checked copy of a value, or the default for `undefined`. With `keep`, parts are not copied. */
  accept(value: Input | undefined, name: string, keep?: boolean): T;
  /** For a setting that a file gives as one piece of text: its type, and the words for what is valid. */
  readonly scalar?: Scalar<T>;
}

export interface Scalar<T> {
  readonly valid: string;
  /** The value that a text stands for, or `undefined` if it is not valid. */
  parse(text: string): T | undefined;
}

type Fields = Record<string, Field<unknown, never> | Field<unknown, unknown>>;
type ValueOf<F> = F extends { accept(...args: never[]): infer T } ? T : never;
type InputOf<F> = F extends { accept(value: infer Input, ...rest: never[]): unknown } ? Input : never;
/** Java calls the accessors of a nested part `getNetworkConfig` and the like. */
type AccessorName<F, K> =
  Capitalize<K & string> | (F extends { nested: true } ? `${Capitalize<K & string>}Config` : never);

/** A part's settings as a plain object. */
export type PartInput<F> = { [K in keyof F]?: InputOf<F[K]> };

/** A part's data fields, with Java's getters and fluent setters for each. */
export type Part<F> = { -readonly [K in keyof F]: ValueOf<F[K]> } & {
  [K in keyof F as `get${AccessorName<F[K], K>}`]: () => ValueOf<F[K]>;
} & {
  [K in keyof F as ValueOf<F[K]> extends boolean | undefined ? `is${Capitalize<K & string>}` : never]: () => boolean;
} & {
  [K in keyof F as `set${AccessorName<F[K], K>}`]: <Self>(this: Self, value: InputOf<F[K]>) => Self;
};

export interface PartClass<F> {
  /** Copies a plain object or another part. A part that has a name also takes just that. */
  new (input?: PartInput<F> | ('name' extends keyof F ? string : never), path?: string): Part<F>;
  readonly fields: F;
}

const ORIGINS = Symbol.for('jcache.config.origins');
type Origins = { [ORIGINS]?: Record<string, Origin | undefined> };

/** Where a file gave one field of a part or, with no field, the part itself. */
export function originOf(part: object, field = ''): Origin | undefined {
  return (part as Origins)[ORIGINS]?.[field];
}

export function setOrigin(part: object, field: string, origin: Origin | undefined): void {
  const origins = { ...(part as Origins)[ORIGINS], [field]: origin };
  Object.defineProperty(part, ORIGINS, { value: origins, configurable: true });
}

/** The base class of a part: one list of fields gives its defaults, checks, copying and accessors. */
export function part<F extends Fields>(className: string, fields: F): PartClass<F> {
  const entries = Object.entries(fields) as [string, Field<unknown, unknown>][];

  class Base {
    [field: string]: unknown;
    static readonly fields = fields;

    constructor(input: unknown = {}, path = className) {
      const given = (typeof input === 'string' && 'name' in fields ? { name: input } : input) as Base & Origins;
      requireKnownOptions(given, Object.keys(fields), path);
      for (const [name, field] of entries) this[name] = field.accept(given[name] ?? undefined, `${path}.${name}`);
      if (given[ORIGINS]) Object.defineProperty(this, ORIGINS, { value: given[ORIGINS], configurable: true });
    }
  }

  const define = (name: string, value: (this: Base, value: unknown) => unknown): void =>
    void Object.defineProperty(Base.prototype, name, { value, writable: true, configurable: true });

  for (const [name, field] of entries) {
    const capitalized = name[0].toUpperCase() + name.slice(1);
    for (const accessor of 'nested' in field ? [capitalized, `${capitalized}Config`] : [capitalized]) {
      define(`get${accessor}`, function () {
        return this[name];
      });
      define(`set${accessor}`, function (value) {
        this[name] = field.accept(value ?? undefined, `${className}.${name}`, true);
        if (originOf(this, name)) setOrigin(this, name, undefined);
        return this;
      });
    }
    if (field.scalar?.parse('true') !== true) continue;
    define(`is${capitalized}`, function () {
      return this[name] === true;
    });
  }
  return Base as unknown as PartClass<F>;
}

/** Any part's class, by what it makes and the fields that it has. */
interface ClassOfPart<T, F> {
  new (input?: never, path?: string): T;
  readonly fields: F;
}

function make<T>(type: ClassOfPart<T, unknown>, value: unknown, path: string, keep?: boolean): T {
  return keep && value instanceof type ? value : new type(value as never, path);
}

type Nested<T, F> = Field<T, PartInput<F>> & { nested: true };

/** A part within a part. `defaults` differ from its class's own; `absent` stands in when it is not given at all. */
export function nested<T, F>(
  type: ClassOfPart<T, F>,
  { defaults, absent }: { defaults?: PartInput<F>; absent?: PartInput<F> } = {},
): Nested<T, F> {
  const accept = (value: PartInput<F> | undefined = absent ?? {}, name: string, keep?: boolean): T => {
    if (!defaults || Object.getPrototypeOf(value) !== Object.prototype) return make(type, value, name, keep);
    const stated = Object.entries(value).filter(([, setting]) => setting != null);
    return make(type, { ...defaults, ...Object.fromEntries(stated) }, name);
  };
  return { nested: true, accept };
}

export function optionalNested<T, F>(type: ClassOfPart<T, F>): Nested<T | undefined, F> {
  return { nested: true, accept: (value, name, keep) => (value === undefined ? value : make(type, value, name, keep)) };
}

export function listOf<T, F>(type: ClassOfPart<T, F>): Field<T[], readonly PartInput<F>[]> {
  return {
    accept(value = [], name, keep) {
      if (!Array.isArray(value)) throw invalidOption(name, value, 'an array');
      return value.map((item, index) => make(type, item, `${name}[${index}]`, keep));
    },
  };
}

/** Parts by name or wildcard pattern, given as a record or as an array of parts that have names. */
export function named<T extends { name: string }, F>(
  type: ClassOfPart<T, F>,
): Field<Record<string, T>, Readonly<Record<string, PartInput<F>>> | readonly PartInput<F>[]> {
  return {
    accept(value = {}, name, keep) {
      if (typeof value !== 'object' || value instanceof Map) throw invalidOption(name, value, 'a record or an array');
      const parts = Object.create(null) as Record<string, T>;
      for (const [key, item] of Object.entries(value)) {
        const made = make(type, item, `${name}['${key}']`, keep);
        if (!Array.isArray(value)) made.name = key;
        parts[made.name] = made;
      }
      return parts;
    },
  };
}
