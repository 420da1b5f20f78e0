import { cloneValue } from '../../values/clone.js';

/** A copy whose objects have their fields in one order, so that equal values are stored alike. */
export function withSortedFields<T>(value: T): T {
  const copy = cloneValue(value);
  // Iterating a set reaches what is added meanwhile, and each object once.
  const objects = new Set<unknown>([copy]);
  for (const each of objects) {
    if (typeof each !== 'object' || each === null || ArrayBuffer.isView(each)) continue;
    if (each instanceof Map || each instanceof Set) for (const entry of each.entries()) objects.add(entry);
    if (!Array.isArray(each)) sortFields(each);
    for (const field of Object.values(each)) objects.add(field);
  }
  return copy;
}

function sortFields(object: object): void {
  for (const name of Object.keys(object).sort()) {
    const descriptor = Object.getOwnPropertyDescriptor(object, name)!;
    if (Object.isExtensible(object) && Reflect.deleteProperty(object, name))
      Object.defineProperty(object, name, descriptor);
  }
}
