// Joining a key's parts into text, hashing that and comparing it costs more than the rest of a hit. A key that was
// seen lately gets the very same string again instead, which a Map finds by its identity.

const INDEX_BITS = 14;
/** With the number of places, this bounds the table at a few megabytes. */
const LONGEST_ID = 96;
/** The end of a string is where ids differ. Two keys with one hash merely take turns in their place. */
const HASHED_CHARACTERS = 6;
/** V8 copies shorter substrings. */
const SHORTEST_SLICE = 13;

/** Writes the id of keys of one form from their parts, or gives nothing if a part is no primitive. */
export interface KeyForm {
  idOf(parts: readonly unknown[]): string | undefined;
}

interface Recent {
  readonly form: KeyForm;
  readonly parts: readonly unknown[];
  readonly id: string;
  /** The first two parts again, which spares a pair two look-ups in memory. */
  readonly first: unknown;
  readonly second: unknown;
}

let recents: (Recent | undefined)[] | undefined;

/** What `form.idOf(parts)` gives. */
export function recentId(form: KeyForm, parts: readonly unknown[]): string | undefined {
  const table = (recents ??= new Array<Recent | undefined>(2 ** INDEX_BITS).fill(undefined));
  const place = placeOf(parts);
  const recent = table[place];
  if (recent !== undefined && recent.form === form && areSame(recent.parts, parts)) return recent.id;
  const kept = parts.map(detached);
  const id = form.idOf(kept);
  if (id !== undefined && id.length <= LONGEST_ID)
    table[place] = { form, parts: kept, id, first: kept[0], second: kept[1] };
  return id;
}

/** The id of a recent key of two parts, if it is still known. All keys of the form must have two. */
export function recentPairId(form: KeyForm, first: unknown, second: unknown): string | undefined {
  const recent = recents?.[mix(mix(0, first), second) >>> (32 - INDEX_BITS)];
  return recent?.form === form && recent.first === first && recent.second === second ? recent.id : undefined;
}

/** A string that was cut from another holds on to all of it, so the table keeps a copy. */
function detached(part: unknown): unknown {
  const mayBeSlice = typeof part === 'string' && part.length >= SHORTEST_SLICE && part.length <= LONGEST_ID;
  return mayBeSlice ? [part[0], part.slice(1)].join('') : part;
}

function placeOf(parts: readonly unknown[]): number {
  let hash = 0;
  for (let index = 0; index < parts.length; index++) hash = mix(hash, parts[index]);
  return hash >>> (32 - INDEX_BITS);
}

function mix(hash: number, part: unknown): number {
  const bits = typeof part === 'number' ? part | 0 : typeof part === 'string' ? hashOfEnd(part) : part ? 1 : 0;
  return Math.imul(hash + bits, 0x9e3779b1);
}

function hashOfEnd(text: string): number {
  let hash = text.length;
  for (let index = Math.max(0, text.length - HASHED_CHARACTERS); index < text.length; index++) {
    hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  }
  return hash;
}

function areSame(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}
