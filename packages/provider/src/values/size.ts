import { types } from 'node:util';
import { type Fields, shapeOf } from './shapes.js';
import { hooksOf } from './types.js';

const SLOT = 8;
const STRING_HEADER = 16;
const OBJECT_HEADER = 24;
const BYTES_HEADER = 96;
/** A Map or Set keeps a hash table beside its items. */
const COLLECTION_SLOT = 16;
const BEYOND_LATIN_1 = /[\u0100-\uffff]/;

/** Roughly how many bytes of memory a value holds. An object counts once however often it occurs. It never throws. */
export function estimateSize(value: unknown): number {
  if (typeof value !== 'object' || value === null) return SLOT + sizeOfPrimitive(value);
  // A Set's iterator also visits what is added on the way, so this needs no recursion.
  const objects = new Set<object>().add(value);
  let size = SLOT;
  const add = (part: unknown, slot = SLOT): void => {
    size += slot;
    if (typeof part === 'object' && part !== null) objects.add(part);
    else size += sizeOfPrimitive(part);
  };
  for (const object of objects) {
    if (ArrayBuffer.isView(object) || (!isOrdinary(object) && types.isAnyArrayBuffer(object))) {
      size += BYTES_HEADER + object.byteLength;
      continue;
    }
    size += OBJECT_HEADER;
    try {
      addParts(object, add);
    } catch {
      // A getter or a hook that throws must not fail a write by reference; what it guards goes uncounted.
    }
  }
  return size;
}

function isOrdinary(value: object): boolean {
  return Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
}

function addParts(value: object, add: (part: unknown, slot?: number) => void): void {
  const shape = shapeOf(value);
  const hooks = hooksOf(shape);
  const { builtIn } = shape;
  // A hook's state is new on each call, so it is measured apart, where a cycle through it cannot go on for ever.
  if (hooks)
    return add(
      undefined,
      sizeOfState(value, () => hooks.serialize(value)),
    );
  for (const argument of builtIn.argumentsOf(value)) add(argument);
  for (const item of builtIn.collection?.itemsOf(value) ?? []) add(item, COLLECTION_SLOT);
  if (builtIn.isError) for (const name of ['message', 'stack', 'cause']) add((value as Fields)[name]);
  for (const field of Object.values(value)) add(field);
}

const beingMeasured = new Set<object>();

function sizeOfState(instance: object, stateOf: () => unknown): number {
  if (beingMeasured.has(instance)) return 0;
  beingMeasured.add(instance);
  try {
    return estimateSize(stateOf());
  } finally {
    beingMeasured.delete(instance);
  }
}

function sizeOfPrimitive(value: unknown): number {
  if (typeof value === 'string') return STRING_HEADER + value.length * (BEYOND_LATIN_1.test(value) ? 2 : 1);
  return typeof value === 'bigint' ? STRING_HEADER + Math.ceil(value.toString(16).length / 2) : 0;
}
