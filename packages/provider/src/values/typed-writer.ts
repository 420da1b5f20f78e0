// Writes the typed form. It is a stored format, described in docs/keys-and-values.md.
import { type Collection, OBJECT } from './built-ins.js';
import { MAX_VALUE_DEPTH, notData, opaqueValue, Refusal, stepToItem } from './refusal.js';
import { fieldNamesOf, type Fields, isEnumerable, isList, type Shape, shapeOf, whyOpaque } from './shapes.js';
import { type Hooks, hooksOf, nameOf } from './types.js';

export function writeTyped(value: unknown): string {
  return new TypedWriter().write(value, 0);
}

class TypedWriter {
  /** Objects are numbered as they are first met. The reader counts in the same order. */
  private readonly numbers = new Map<object, number>();

  write(value: unknown, depth: number): string {
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return JSON.stringify(value);
      case 'number':
        if (Object.is(value, -0)) return '{"$":"number","v":"-0"}';
        return Number.isFinite(value) ? String(value) : `{"$":"number","v":"${value}"}`;
      case 'bigint':
        return `{"$":"bigint","v":"${value}"}`;
      case 'undefined':
        return '{"$":"undefined"}';
      case 'object':
        return value === null ? 'null' : this.object(value, depth + 1);
      default:
        throw notData(value);
    }
  }

  private object(value: object, depth: number): string {
    const number = this.numbers.get(value);
    if (number !== undefined) return `{"$":"ref","v":${number}}`;
    if (depth > MAX_VALUE_DEPTH) throw Refusal.tooDeep(MAX_VALUE_DEPTH);
    this.numbers.set(value, this.numbers.size);

    if (isList(value)) return this.list(value, depth);
    const shape = shapeOf(value);
    const hooks = hooksOf(shape);
    if (hooks) return `{"$":"serialized"${classText(shape)},"v":${state(value, hooks, depth)}}`;
    const problem = whyOpaque(value, shape);
    if (problem !== undefined) throw opaqueValue(problem);

    const { builtIn, type } = shape;
    const names = fieldNamesOf(value, shape);
    if (builtIn === OBJECT && !type && !names.includes('$')) return this.fields(value, names, depth);
    let text = `{"$":"${builtIn.name}"${classText(shape)}`;
    if (builtIn.arity > 0) text += `,"v":${this.list(builtIn.argumentsOf(value), depth)}`;
    if (builtIn.collection) text += `,"v":${this.list(builtIn.collection.itemsOf(value), depth, builtIn.collection)}`;
    if (names.length > 0) text += `,"fields":${this.fields(value, names, depth)}`;
    const hidden = names.filter((name) => !isEnumerable(value, name));
    return hidden.length > 0 ? `${text},"hidden":${JSON.stringify(hidden)}}` : `${text}}`;
  }

  private list(items: readonly unknown[], depth: number, collection?: Collection): string {
    let text = '';
    for (let index = 0; index < items.length; index++) {
      try {
        text += (index === 0 ? '' : ',') + this.write(items[index], depth);
      } catch (thrown) {
        if (collection) throw Refusal.via(thrown, items, stepToItem(index, collection.width));
        throw Refusal.at(thrown, items, index);
      }
    }
    return `[${text}]`;
  }

  private fields(value: object, names: readonly string[], depth: number): string {
    let text = '';
    for (const name of names) {
      try {
        text += `${text === '' ? '' : ','}${JSON.stringify(name)}:${this.write((value as Fields)[name], depth)}`;
      } catch (thrown) {
        throw Refusal.at(thrown, value, name);
      }
    }
    return `{${text}}`;
  }
}

/** The state is numbered apart: `deserialize` must get all of it, and no object that is still being read. */
function state(value: object, hooks: Hooks, depth: number): string {
  try {
    return new TypedWriter().write(hooks.serialize(value), depth);
  } catch (thrown) {
    throw Refusal.via(thrown, value, '.serialize()');
  }
}

function classText({ type }: Shape): string {
  return type ? `,"class":${JSON.stringify(nameOf(type))}` : '';
}
