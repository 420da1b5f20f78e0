import { describeValue } from '@jcache/cache-api';
import { decodeKey } from '../../values/keys.js';
import type { StoredEntry } from '../../stores/store.js';
import { badPredicate } from './limits.js';

export const ANY = Symbol('any element');

/** The name of a field, or a place in an array. */
export type Step = string | number | typeof ANY;

export type QueriedEntry = Pick<StoredEntry, 'id' | 'value'>;

const LONGEST_PATH = 1024;
const SEGMENT = /^([^\s.[\]]+)((?:\[(?:any|\d{1,9})\])*)$/;

/** A path into an entry's value or key. */
export class Attribute {
  readonly isOfKey: boolean;
  readonly steps: readonly Step[];
  /** The same for all spellings of a path. */
  readonly name: string;

  constructor(path: unknown) {
    const segments = typeof path === 'string' && path.length <= LONGEST_PATH ? path.split('.') : [''];
    const steps = segments.flatMap((segment): Step[] => {
      const [, field, places] = SEGMENT.exec(segment) ?? refuse(path);
      return [field, ...(places.match(/\w+/g) ?? []).map((place) => (place === 'any' ? ANY : Number(place)))];
    });
    this.isOfKey = steps[0] === '__key';
    this.steps = this.isOfKey || steps[0] === 'this' ? steps.slice(1) : steps;
    this.name = (this.isOfKey ? '__key' : 'this') + pathOf(this.steps);
  }

  /** What the path leads to: one value, which may be `undefined`, or with `[any]` one for each element. */
  read(entry: QueriedEntry): unknown[] {
    let found = [this.isOfKey ? decodeKey(entry.id) : entry.value];
    for (const step of this.steps) {
      if (step === ANY) found = found.flatMap((value) => (Array.isArray(value) ? Array.from(value) : [undefined]));
      else for (let index = 0; index < found.length; index++) found[index] = partOf(found[index], step);
    }
    return found;
  }
}

/** Each field has a dot before it. */
export function pathOf(steps: readonly Step[]): string {
  return steps.map((step) => (typeof step === 'string' ? `.${step}` : `[${step === ANY ? 'any' : step}]`)).join('');
}

/** Only own fields count, since getters and prototypes are not stored. */
function partOf(value: unknown, step: string | number): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  if (Array.isArray(value) !== (typeof step === 'number') || !Object.hasOwn(value, step)) return undefined;
  return (value as Record<string | number, unknown>)[step];
}

function refuse(path: unknown): never {
  throw badPredicate(
    `An attribute must be a path of up to ${LONGEST_PATH} characters, such as 'age', 'address.city', 'tags[any]' or ` +
      `'lines[0].price', but is ${describeValue(path)}.`,
  );
}
