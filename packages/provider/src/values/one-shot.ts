const MAX_ELEMENTS = 32;
const MAX_FIELDS = 256;

interface Traits {
  pipe?: unknown;
  on?: unknown;
  getReader?: unknown;
  getWriter?: unknown;
  next?: unknown;
  [Symbol.iterator]?: unknown;
  [Symbol.asyncIterator]?: unknown;
}

/**
 * Whether a result is used up by reading it, so that a second caller would get nothing: a stream, an iterator, a
 * `Response` or a `Request`, or an object or array that holds one directly. It never throws.
 */
export function isOneShot(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  try {
    return Array.isArray(value) ? hasOneShotElement(value) : isUsedUp(value) || hasOneShotField(value);
  } catch {
    // A getter or a proxy threw, which is no sign of a stream.
    return false;
  }
}

/** The elements of a long array are alike, so its start and its last one speak for it. */
function hasOneShotElement(array: readonly unknown[]): boolean {
  const count = Math.min(array.length, MAX_ELEMENTS);
  for (let index = 0; index < count; index++) if (isUsedUp(array[index])) return true;
  return array.length > count && isUsedUp(array[array.length - 1]);
}

function hasOneShotField(value: object): boolean {
  if (ArrayBuffer.isView(value)) return false;
  let count = 0;
  for (const name in value) {
    if (isUsedUp((value as Record<string, unknown>)[name])) return true;
    if (++count === MAX_FIELDS) break;
  }
  return false;
}

/** Goes by traits, since naming `Response` would load fetch, and libraries bring streams of their own. */
function isUsedUp(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const traits = value as Traits;
  if (typeof traits.next === 'function') {
    if (typeof (traits[Symbol.iterator] ?? traits[Symbol.asyncIterator]) === 'function') return true;
  }
  if (typeof traits.pipe === 'function' && typeof traits.on === 'function') return true;
  if (typeof traits.getReader === 'function' || typeof traits.getWriter === 'function') return true;
  return 'bodyUsed' in value && 'arrayBuffer' in value;
}
