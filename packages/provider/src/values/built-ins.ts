// The built-in types that can be taken apart and put together again. Their names and arguments are stored formats.

export type Argument = string | number | bigint | boolean;

export interface BuiltIn {
  readonly name: string;
  readonly prototype: object | null;
  /** How many arguments `argumentsOf` gives and `create` takes. */
  readonly arity: number;
  /** The `typeof` of each argument. */
  readonly argumentType: string;
  argumentsOf(value: object): Argument[];
  create(args: readonly unknown[]): object;
  /** A cheaper way than `create(argumentsOf(value))`. */
  copy?(value: object): object;
  /** Own properties that are not fields; Those with `'indexes'` are slow to list, so only subclasses have fields. */
  readonly intrinsic?: readonly string[] | 'indexes';
  readonly isError?: boolean;
  readonly collection?: Collection;
}

/** A collection's content is a flat list in which each `width` items make one entry. */
export interface Collection {
  readonly width: number;
  itemsOf(value: object): unknown[];
  fill(target: object, items: readonly unknown[]): void;
}

type Class<T> = { readonly name: string; readonly prototype: T };

function builtIn<T extends object, A extends Argument[]>(
  type: Class<T>,
  argumentsOf: (value: T) => [...A],
  create: (...args: A) => T,
  more: Partial<BuiltIn> = {},
): BuiltIn {
  return {
    name: type.name,
    prototype: type.prototype,
    arity: create.length,
    argumentType: 'string',
    argumentsOf,
    create: (args) => create(...(args as A)),
    ...more,
  };
}

const none = (): [] => [];

/** @internal Its type would make users need Node's types. */
function bytesOf(value: ArrayBufferLike | ArrayBufferView): Buffer {
  if (value.byteLength === 0) return Buffer.alloc(0);
  return ArrayBuffer.isView(value) ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : Buffer.from(value);
}

function binary<T extends ArrayBuffer | ArrayBufferView>(type: Class<T>, over: (memory: ArrayBuffer) => T): BuiltIn {
  // Memory of its own: a slice of Buffer's pool may be misaligned, and would keep the whole pool alive.
  const holding = (bytes: Buffer): T => over(new Uint8Array(bytes).buffer);
  return builtIn(
    type,
    (value) => [bytesOf(value).toString('base64')],
    (base64) => holding(Buffer.from(base64, 'base64')),
    { intrinsic: 'indexes', copy: (value) => holding(bytesOf(value as T)) },
  );
}

function error(type: Class<Error>): BuiltIn {
  const create = (): Error => {
    const blank = Object.setPrototypeOf(new Error(), type.prototype) as Error;
    delete blank.stack;
    return blank;
  };
  return builtIn(type, none, create, { isError: true });
}

function boxed(type: Class<{ valueOf(): Argument }>): BuiltIn {
  return builtIn(
    type,
    (value) => [type.prototype.valueOf.call(value)],
    (primitive) => Object(primitive),
    { argumentType: type.name.toLowerCase(), intrinsic: 'indexes' },
  );
}

const MAP_ENTRIES: Collection = {
  width: 2,
  itemsOf(map) {
    const items: unknown[] = [];
    Map.prototype.forEach.call(map, (value, key) => items.push(key, value));
    return items;
  },
  fill(map, items) {
    for (let index = 0; index < items.length; index += 2) Map.prototype.set.call(map, items[index], items[index + 1]);
  },
};

const SET_MEMBERS: Collection = {
  width: 1,
  itemsOf: (set) => [...Set.prototype.values.call(set)],
  fill(set, items) {
    for (const item of items) Set.prototype.add.call(set, item);
  },
};

// Fake timers may have replaced the global before this module loads.
const RealDate = new Date(0).constructor as DateConstructor;

const VIEWS: (Class<ArrayBufferView> & (new (memory: ArrayBuffer) => ArrayBufferView))[] = [
  ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array],
  ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array, DataView],
];

export const OBJECT = builtIn(Object, none, (): object => ({}));
export const DICTIONARY = builtIn(Object, none, () => Object.create(null), { name: 'Dictionary', prototype: null });

const ALL: readonly BuiltIn[] = [
  OBJECT,
  DICTIONARY,
  builtIn(
    Array,
    (array) => [array.length],
    (length) => new Array<unknown>(length),
    { argumentType: 'number', intrinsic: ['length'] },
  ),
  builtIn(
    RealDate,
    (date) => [RealDate.prototype.getTime.call(date)],
    (time) => new RealDate(time),
    { argumentType: 'number', intrinsic: ['constructor'], copy: (date) => new RealDate(date as Date) },
  ),
  builtIn(
    RegExp,
    (pattern) => [pattern.source, pattern.flags],
    (source, flags) => new RegExp(source, flags),
    { intrinsic: ['lastIndex'] },
  ),
  builtIn(
    URL,
    (url) => [url.href],
    (href) => new URL(href),
  ),
  builtIn(
    URLSearchParams,
    (parameters) => [URLSearchParams.prototype.toString.call(parameters)],
    (query) => new URLSearchParams(query),
  ),
  builtIn(Map, none, () => new Map(), { collection: MAP_ENTRIES }),
  builtIn(Set, none, () => new Set(), { collection: SET_MEMBERS }),
  binary(ArrayBuffer, (memory) => memory),
  binary<Buffer>(Buffer as unknown as Class<Buffer>, (memory) => Buffer.from(memory)),
  ...VIEWS.map((View) => binary(View, (memory) => new View(memory))),
  ...[Error, AggregateError, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError].map(error),
  ...[Boolean, Number, String, BigInt].map(boxed),
];

export const BUILT_INS: ReadonlyMap<string, BuiltIn> = new Map(ALL.map((type) => [type.name, type]));
