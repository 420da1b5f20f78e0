import { canonicalType, describeValue, typeError, type TypeToken } from '@jcache/cache-api';

const PRIMITIVES = new Map<TypeToken, (value: unknown) => boolean>([
  [String, (value) => typeof value === 'string'],
  [Number, (value) => typeof value === 'number'],
  [Boolean, (value) => typeof value === 'boolean'],
  [BigInt, (value) => typeof value === 'bigint'],
  ['double', (value) => typeof value === 'number'],
  ['int', (value) => typeof value === 'number' && (value | 0) === value],
  ['long', (value) => Number.isSafeInteger(value) || (typeof value === 'bigint' && BigInt.asIntN(64, value) === value)],
]);

export function typeName(type: TypeToken): string {
  return typeof type === 'string' ? type : type.name;
}

export function isClassType(type: TypeToken): boolean {
  return type !== Object && !PRIMITIVES.has(type);
}

/** A function that refuses anything but the type; `undefined` where all types pass. */
export function typeCheck(declared: TypeToken, what: string): ((value: unknown) => void) | undefined {
  const type = canonicalType(declared);
  if (type === Object) return undefined;
  const fits = PRIMITIVES.get(type) ?? ((value) => value instanceof (type as new () => unknown));
  return (value) => {
    if (fits(value)) return;
    const given = typeof value === 'object' ? describeValue(value) : `a ${typeof value} that is not`;
    throw typeError('JCACHE_WRONG_TYPE', `${what} must be of type ${typeName(type)}, but this is ${given}.`);
  };
}
