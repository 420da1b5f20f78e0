import type { AnyFunction } from '../operations/options.js';

/** What reflect-metadata adds to `Reflect`, where the application has loaded it. */
interface ReflectMetadata {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata?(key: unknown, target: object, property?: string | symbol): unknown;
  defineMetadata?(key: unknown, value: unknown, target: object): void;
}

export const metadata = Reflect as ReflectMetadata;

/** Gives a wrapper the name, length, properties and Reflect metadata by which frameworks know the original. */
export function disguise(wrapper: AnyFunction, original: AnyFunction): AnyFunction {
  for (const key of Reflect.ownKeys(original)) {
    if (key === 'prototype' || key === 'arguments' || key === 'caller') continue;
    Object.defineProperty(wrapper, key, Object.getOwnPropertyDescriptor(original, key)!);
  }
  for (const key of metadata.getOwnMetadataKeys?.(original) ?? []) {
    metadata.defineMetadata?.(key, metadata.getOwnMetadata?.(key, original), wrapper);
  }
  return wrapper;
}
