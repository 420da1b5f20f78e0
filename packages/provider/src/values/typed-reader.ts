// Reads the form that typed-writer.ts writes. An error's message follows "Cannot restore a stored value:".
import { type ClassOf, describeValue } from '@jcache/cache-api';
import { BUILT_INS } from './built-ins.js';
import { MAX_VALUE_DEPTH } from './refusal.js';
import { createBlank, defineField, type Fields, shapeOfPrototype } from './shapes.js';
import { hooksOf, typeNamed } from './types.js';

interface Tagged {
  $: string;
  v?: unknown;
  class?: string;
  fields?: Fields;
  hidden?: string[];
}

const ODD_NUMBERS: readonly unknown[] = ['NaN', 'Infinity', '-Infinity', '-0'];

/** Turns parsed JSON into the value that it describes, reusing its arrays and objects. */
export function readTyped(json: unknown, depth = 0): unknown {
  return new TypedReader().read(json, depth);
}

class TypedReader {
  private readonly objects: object[] = [];

  read(json: unknown, depth: number): unknown {
    if (typeof json !== 'object' || json === null) return json;
    if (depth > MAX_VALUE_DEPTH) throw new Error(`it is nested more than ${MAX_VALUE_DEPTH} deep`);
    if (Object.hasOwn(json, '$')) return this.tagged(json as Tagged, depth + 1);
    this.objects.push(json);
    if (Array.isArray(json)) return this.list(json, depth + 1);
    // JSON.parse has made each of these an own field, so assigning to `__proto__` changes no prototype.
    for (const name of Object.keys(json)) (json as Fields)[name] = this.read((json as Fields)[name], depth + 1);
    return json;
  }

  private list(items: unknown[], depth: number): unknown[] {
    for (let index = 0; index < items.length; index++) items[index] = this.read(items[index], depth);
    return items;
  }

  private tagged(node: Tagged, depth: number): unknown {
    const { $: tag, v: content } = node;
    if (tag === 'undefined') return undefined;
    if (tag === 'number' && ODD_NUMBERS.includes(content)) return Number(content);
    if (tag === 'bigint' && typeof content === 'string' && /^-?\d+$/.test(content)) return BigInt(content);
    if (tag === 'ref' && typeof content === 'number' && content in this.objects) return this.objects[content];
    return tag === 'serialized' ? this.serialized(node, depth) : this.object(node, depth);
  }

  private serialized(node: Tagged, depth: number): object {
    const hooks = hooksOf({ type: knownType(node.class) });
    if (!hooks) throw needsHooks(node.class);
    const instance = hooks.deserialize(readTyped(node.v, depth));
    this.objects.push(instance);
    return instance;
  }

  private object(node: Tagged, depth: number): object {
    const { v: content = [], fields = {}, hidden = [] } = node;
    const builtIn = BUILT_INS.get(node.$);
    if (!builtIn) throw malformed(node);
    const { collection, arity } = builtIn;
    if (!Array.isArray(content) || !Array.isArray(hidden) || typeof fields !== 'object') throw malformed(node);
    if (collection ? content.length % collection.width !== 0 : content.length !== arity) throw malformed(node);

    const type = node.class === undefined ? undefined : knownType(node.class);
    if (type) {
      const shape = shapeOfPrototype(type.prototype);
      if (shape.hidden !== undefined || shape.builtIn !== builtIn) {
        throw new Error(`the class ${describeValue(node.class)} has changed since it was stored; remove the entry`);
      }
    }
    const args = collection ? [] : this.list(content, depth);
    if (args.some((argument) => typeof argument !== builtIn.argumentType)) throw malformed(node);
    const value = createBlank(builtIn, args, type);
    this.objects.push(value);
    collection?.fill(value, this.list(content, depth));
    for (const name of Object.keys(fields)) {
      defineField(value, name, this.read(fields[name], depth), !hidden.includes(name));
    }
    return value;
  }
}

function knownType(name: string | undefined): ClassOf<object> {
  const type = name === undefined ? undefined : typeNamed(name);
  if (type) return type;
  throw new Error(
    `it holds an instance of ${describeValue(name)}, a class that this process does not know. ` +
      'Call registerType(Class) at start-up',
  );
}

function needsHooks(name: string | undefined): Error {
  return new Error(
    `its instance of ${describeValue(name)} was stored through hooks. ` +
      'Call registerType(Class, { serialize, deserialize }) at start-up',
  );
}

function malformed(node: Tagged): Error {
  return new Error(`its tag ${describeValue(node.$)} is unknown or has the wrong content; remove the entry`);
}
