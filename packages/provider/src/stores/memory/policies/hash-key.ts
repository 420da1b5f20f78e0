import type { KeyId } from '@jcache/cache-api';

const number = new Float64Array(1);
const numberHalves = new Int32Array(number.buffer);

/** A well-mixed 32-bit hash that is the same in every run. */
export function hashKey(id: KeyId): number {
  if (typeof id === 'number') {
    number[0] = id;
    return mix(mix(numberHalves[1]) ^ numberHalves[0]);
  }
  // FNV-1a.
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 0x01000193);
  return mix(hash);
}

/** MurmurHash3's finalizer. */
function mix(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
