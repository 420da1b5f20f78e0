// A short cut to the text that key-writer.ts gives, for the usual keys: a few arguments, or a small flat object.
// Joining strings is most of the cost, so all the punctuation between two values is joined beforehand.
import { SimpleKey } from '@jcache/cache-api';
import { stringText } from './key-writer.js';
import { recentId, recentPairId, type KeyForm } from './recent-ids.js';
import type { Fields } from './shapes.js';

const MAX_PARTS = 16;
const MAX_NAME_LENGTH = 64;
const MAX_STRING_LENGTH = 4096;
const MAX_JOINED_LENGTH = 64;
const MAX_LAYOUTS = 256;
const MAX_LAYOUTS_PER_NAME = 8;

/** A place for a primitive, with the text that leads up to it. */
class Slot {
  /** The lead and a string's length prefix, by that length. */
  private readonly stringLeads: (string | undefined)[] = [];

  constructor(private readonly lead: string) {}

  textOf(value: unknown): string | undefined {
    if (typeof value === 'number') return this.lead + value;
    if (typeof value === 'string') {
      const { length } = value;
      if (length <= MAX_JOINED_LENGTH) return (this.stringLeads[length] ??= `${this.lead}${length}:`) + value;
      return length <= MAX_STRING_LENGTH ? this.lead + stringText(value) : undefined;
    }
    return typeof value === 'boolean' || value == null ? this.lead + value : undefined;
  }
}

/** The form of the objects that list these names in this order. */
class Layout implements KeyForm {
  readonly sortedNames: readonly string[];
  private readonly slots: readonly Slot[];

  constructor(readonly names: readonly string[]) {
    this.sortedNames = names.toSorted();
    this.slots = this.sortedNames.map((name, index) => new Slot(`${index === 0 ? '~{' : ','}${stringText(name)}=`));
  }

  idOf(values: readonly unknown[]): string | undefined {
    let id = '';
    for (let index = 0; index < values.length; index++) {
      const text = this.slots[index].textOf(values[index]);
      if (text === undefined) return undefined;
      id += text;
    }
    return id + '}';
  }
}

const FIRST_PARAMETER = new Slot('~');
const NEXT_PARAMETER = new Slot(',');
const PARAMETERS: KeyForm = { idOf: joinParameters };
const PAIR: KeyForm = { idOf: joinParameters };

/** By their first name. Emptied when full, since objects used as dictionaries have layouts without end. */
const layouts = new Map<string, Layout[]>();
let layoutCount = 0;

/** The key's id, or nothing if the key is not flat. */
export function flatKeyId(key: unknown): string | undefined {
  if (key instanceof SimpleKey && key.constructor === SimpleKey) return parametersId(key.params);
  return Object.getPrototypeOf(key) === Object.prototype ? recordId(key as Fields) : undefined;
}

/** The id of a `SimpleKey` of these parameters, or nothing if it is not flat. */
export function parametersId(params: readonly unknown[]): string | undefined {
  if (params.length === 0) return '~()';
  if (params.length === 1 || params.length > MAX_PARTS) return undefined;
  return recentId(params.length === 2 ? PAIR : PARAMETERS, params);
}

/** What `parametersId` gave for these two a short while ago, if it is still known. */
export function knownPairId(first: unknown, second: unknown): string | undefined {
  return recentPairId(PAIR, first, second);
}

function joinParameters(params: readonly unknown[]): string | undefined {
  let id = FIRST_PARAMETER.textOf(params[0]);
  if (id === undefined) return undefined;
  for (let index = 1; index < params.length; index++) {
    const value = params[index];
    const isTail = index === params.length - 1 && typeof value === 'string' && value.length <= MAX_STRING_LENGTH;
    if (isTail) return id + '|' + value;
    const text = NEXT_PARAMETER.textOf(value);
    if (text === undefined) return undefined;
    id += text;
  }
  return id;
}

function recordId(key: Fields): string | undefined {
  const layout = layoutOf(Object.getOwnPropertyNames(key));
  if (layout === undefined || Object.getOwnPropertySymbols(key).length > 0) return undefined;
  return recentId(
    layout,
    layout.sortedNames.map((name) => key[name]),
  );
}

function layoutOf(names: string[]): Layout | undefined {
  if (names.length === 0 || names.length > MAX_PARTS) return undefined;
  const candidates = layouts.get(names[0]);
  if (candidates !== undefined) for (const layout of candidates) if (sameNames(layout.names, names)) return layout;
  return names.every((name) => name.length <= MAX_NAME_LENGTH) ? addLayout(names) : undefined;
}

function sameNames(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 1; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

function addLayout(names: string[]): Layout {
  if (++layoutCount % MAX_LAYOUTS === 0) layouts.clear();
  const layout = new Layout(names);
  layouts.set(names[0], [layout, ...(layouts.get(names[0]) ?? [])].slice(0, MAX_LAYOUTS_PER_NAME));
  return layout;
}
