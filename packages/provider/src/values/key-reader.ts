// Reads the text that key-writer.ts writes.
import { type ClassOf, SimpleKey } from '@jcache/cache-api';
import { BUILT_INS } from './built-ins.js';
import { KEY_TEXT, KeyWriter, MAX_KEY_DEPTH } from './key-writer.js';
import { defineField } from './shapes.js';
import { hooksOf, typeNamed } from './types.js';

const WORD = /[\w.+-]*/y;
const CONSTANTS = new Map<string, unknown>(Object.entries({ true: true, false: false, null: null, undefined }));
const NON_ENUMERABLE_IN_ERRORS = ['message', 'cause', 'errors'];

/** Stands in a decoded key for an instance that cannot be rebuilt. As a key, it equals that instance. */
class KeyStandIn {
  constructor(
    readonly className: string,
    readonly state: unknown,
    text: string,
  ) {
    Object.defineProperty(this, KEY_TEXT, { value: text });
  }
}

export class KeyReader {
  constructor(
    private readonly text: string,
    private position: number,
  ) {}

  readAll(): unknown {
    const parts = [this.value(0)];
    while (this.skip(',')) parts.push(this.value(0));
    if (this.skip('|')) parts.push(this.text.slice(this.position));
    else if (this.position !== this.text.length) throw this.unexpected();
    return parts.length === 1 ? parts[0] : simpleKeyOf(parts);
  }

  private value(depth: number): unknown {
    if (depth > MAX_KEY_DEPTH) throw this.unexpected();
    if (this.skip('[')) return this.list(']', depth);
    if (this.skip('(')) return simpleKeyOf(this.list(')', depth));
    if (this.skip('{')) return this.fields({}, depth);
    if (this.skip('@')) return this.instance(depth);

    WORD.lastIndex = this.position;
    const word = WORD.exec(this.text)?.[0] ?? '';
    this.position += word.length;
    if (/^\d+$/.test(word) && this.skip(':')) return this.text.slice(this.position, (this.position += Number(word)));
    if (this.skip('(')) return this.builtIn(word, depth);
    if (CONSTANTS.has(word)) return CONSTANTS.get(word);
    if (/^-?\d+n$/.test(word)) return BigInt(word.slice(0, -1));
    if (String(Number(word)) !== word) throw this.unexpected();
    return Number(word);
  }

  private list(closer: string, depth: number): unknown[] {
    const items: unknown[] = [];
    this.each(closer, () => items.push(this.value(depth + 1)));
    return items;
  }

  private fields(target: object, depth: number, nonEnumerable: readonly string[] = []): object {
    this.each('}', () => {
      const name = this.name(depth);
      this.expect('=');
      defineField(target, name, this.value(depth + 1), !nonEnumerable.includes(name));
    });
    return target;
  }

  private builtIn(name: string, depth: number): object {
    const builtIn = BUILT_INS.get(name);
    if (!builtIn) throw this.unexpected();
    const content = this.list(')', depth);
    const value = builtIn.create(content);
    builtIn.collection?.fill(value, content);
    return this.skip('{') ? this.fields(value, depth, builtIn.isError ? NON_ENUMERABLE_IN_ERRORS : []) : value;
  }

  private instance(depth: number): object {
    const start = this.position - 1;
    const name = this.name(depth);
    const isState = this.skip('<');
    if (!isState && !/[{A-Z]/.test(this.text.charAt(this.position))) throw this.unexpected();
    const state = this.value(isState ? depth + 1 : depth);
    if (isState) this.expect('>');
    const text = this.text.slice(start, this.position);
    const type = typeNamed(name);
    return (type && rebuild(type, state, isState, text)) ?? new KeyStandIn(name, state, text);
  }

  private name(depth: number): string {
    const name = /\d/.test(this.text.charAt(this.position)) ? this.value(depth) : undefined;
    if (typeof name !== 'string') throw this.unexpected();
    return name;
  }

  private each(closer: string, readOne: () => void): void {
    if (this.skip(closer)) return;
    do readOne();
    while (this.skip(','));
    this.expect(closer);
  }

  private skip(character: string): boolean {
    const found = this.text[this.position] === character;
    if (found) this.position++;
    return found;
  }

  private expect(character: string): void {
    if (!this.skip(character)) throw this.unexpected();
  }

  private unexpected(): SyntaxError {
    return new SyntaxError(`unexpected text at position ${this.position}`);
  }
}

/** Spreading a long list into the constructor would overflow the stack. */
function simpleKeyOf(params: unknown[]): SimpleKey {
  return Object.assign(new SimpleKey(), { params });
}

/** Gives an instance only if it is the same key again: the class may have changed since the text was written. */
function rebuild(type: ClassOf<object>, state: unknown, isState: boolean, text: string): object | undefined {
  const original = isState ? undefined : (Object.getPrototypeOf(state) as object);
  try {
    const instance = isState
      ? hooksOf({ type })?.deserialize(state)
      : (Object.setPrototypeOf(state, type.prototype) as object);
    if (new KeyWriter().write(instance, 0) === text) return instance;
  } catch {
    // A stand-in serves as well.
  }
  if (original) Object.setPrototypeOf(state, original);
  return undefined;
}
