type SlotArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

const SMALLEST = 16;

/** `array` if it has the index `slot`, else a larger copy that has it, filled up with zeros. */
export function grown<A extends SlotArray>(array: A, slot: number): A {
  return slot < array.length ? array : enlarged(array, slot);
}

function enlarged<A extends SlotArray>(array: A, slot: number): A {
  let length = Math.max(SMALLEST, array.length * 2);
  while (length <= slot) length *= 2;
  const copy = new (array.constructor as new (length: number) => A)(length);
  copy.set(array);
  return copy;
}
