// Writes the canonical text of a key. It is a stored format, described in docs/keys-and-values.md.
import { SimpleKey } from '@jcache/cache-api';
import { type Collection, OBJECT } from './built-ins.js';
import { notData, Refusal, stepToItem } from './refusal.js';
import {
  type Fields,
  hasSymbolFields,
  hasToJson,
  identifyingNamesOf,
  isList,
  isRecord,
  type Shape,
  shapeOf,
  whyOpaque,
} from './shapes.js';
import { hooksOf, nameOf } from './types.js';

export const MAX_KEY_DEPTH = 100;
const MAX_KEY_LENGTH = 2 ** 24;
/** Only a key of more objects than this is worth a table of those already written. */
const OBJECTS_BEFORE_SHARING = 64;

/** Under this symbol a stand-in holds the text that it was read from. */
export const KEY_TEXT = Symbol.for('jcache.keyText');

/** The length goes first, so that no character needs escaping. */
export function stringText(value: string): string {
  return `${value.length}:${value}`;
}

export class KeyWriter {
  private objects = 0;
  private written: Map<object, { text: string; depth: number }> | undefined;

  /**
   * A whole key of several arguments goes without brackets, and without the length of a last string: V8 joins and
   * hashes a string of up to 12 characters at half the cost of a longer one.
   */
  writeAll(key: unknown): string {
    const isSeveral = typeof key === 'object' && key && isSimpleKey(key, shapeOf(key)) && key.params.length > 1;
    if (!isSeveral) return this.write(key, 0);
    const last = key.params.at(-1);
    if (typeof last !== 'string') return this.list(key.params, 1);
    return withinLimit(`${this.list(key.params.slice(0, -1), 1)}|${last}`);
  }

  write(value: unknown, depth: number): string {
    if (typeof value === 'string') return stringText(value);
    if (typeof value === 'object' && value !== null) return this.shared(value, depth);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value === 'function' || typeof value === 'symbol') throw notData(value);
    return String(value);
  }

  /** Objects that share their parts can unfold exponentially; reusing their text meets the length limit at once. */
  private shared(value: object, depth: number): string {
    if (depth >= MAX_KEY_DEPTH) throw Refusal.tooDeep(MAX_KEY_DEPTH);
    const earlier = this.written?.get(value);
    if (earlier && depth <= earlier.depth) return earlier.text;
    const text = withinLimit(this.object(value, depth + 1));
    if (++this.objects > OBJECTS_BEFORE_SHARING) (this.written ??= new Map()).set(value, { text, depth });
    return text;
  }

  private object(value: object, depth: number): string {
    if (isList(value)) return `[${this.list(value, depth)}]`;
    const shape = shapeOf(value);
    if (isRecord(shape) && !hasSymbolFields(value)) return this.fields(value, Object.getOwnPropertyNames(value), depth);
    if (isSimpleKey(value, shape)) return `(${this.list(value.params, depth)})`;
    if (KEY_TEXT in value) return value[KEY_TEXT] as string;

    const hooks = hooksOf(shape);
    if (hooks) return this.state(value, shape, hooks.serialize(value), depth);
    const problem = whyOpaque(value, shape);
    if (problem === undefined) return this.visible(value, shape, depth);
    if (!shape.type) throw new Refusal(problem);
    const state = hasToJson(value) ? value.toJSON() : undefined;
    if (state !== undefined) return this.state(value, shape, state, depth);
    throw new Refusal(problem, {
      fix:
        'Use plain data, such as an id, as the key, or give its class a toJSON() method or hooks with ' +
        'registerType(Class, { serialize, deserialize }).',
    });
  }

  private state(value: object, shape: Shape, state: unknown, depth: number): string {
    try {
      return `${classText(shape)}<${this.write(state, depth)}>`;
    } catch (thrown) {
      throw Refusal.via(thrown, value, hooksOf(shape) ? '.serialize()' : '.toJSON()');
    }
  }

  private visible(value: object, shape: Shape, depth: number): string {
    const { builtIn } = shape;
    const names = identifyingNamesOf(value, shape);
    if (builtIn === OBJECT) return classText(shape) + this.fields(value, names, depth);
    const content = builtIn.collection
      ? this.entries(value, builtIn.collection, depth)
      : this.list(builtIn.argumentsOf(value), depth);
    const fields = names.length > 0 ? this.fields(value, names, depth) : '';
    return `${classText(shape)}${builtIn.name}(${content})${fields}`;
  }

  private list(items: readonly unknown[], depth: number): string {
    let text = '';
    for (let index = 0; index < items.length; index++) {
      try {
        text += (index === 0 ? '' : ',') + this.write(items[index], depth);
      } catch (thrown) {
        throw Refusal.at(thrown, items, index);
      }
      withinLimit(text);
    }
    return text;
  }

  private fields(value: object, names: string[], depth: number): string {
    let text = '';
    for (const name of names.sort()) {
      try {
        text += `${text === '' ? '' : ','}${stringText(name)}=${this.write((value as Fields)[name], depth)}`;
      } catch (thrown) {
        throw Refusal.at(thrown, value, name);
      }
      withinLimit(text);
    }
    return `{${text}}`;
  }

  private entries(value: object, { itemsOf, width }: Collection, depth: number): string {
    const entries: string[] = [];
    let length = 0;
    itemsOf(value).forEach((item, index) => {
      let text: string;
      try {
        text = this.write(item, depth);
      } catch (thrown) {
        throw Refusal.via(thrown, value, stepToItem(index, width));
      }
      if ((length += text.length) > MAX_KEY_LENGTH) throw tooLong();
      entries.push(index % width === 0 ? text : `${entries.pop()},${text}`);
    });
    return entries.sort().join(',');
  }
}

function classText({ type }: Shape): string {
  return type ? `@${stringText(nameOf(type))}` : '';
}

/** The second test finds the class of another copy of this library. */
function isSimpleKey(value: object, { type }: Shape): value is SimpleKey {
  return type === SimpleKey || (type?.name === 'SimpleKey' && Object.hasOwn(type, 'EMPTY') && 'params' in value);
}

function withinLimit(text: string): string {
  if (text.length > MAX_KEY_LENGTH) throw tooLong();
  return text;
}

function tooLong(): Refusal {
  return new Refusal(`longer than ${MAX_KEY_LENGTH} characters as text`, { fix: 'Use an id or a hash as the key.' });
}
