import { type Collection } from './built-ins.js';
import { MAX_VALUE_DEPTH, Refusal } from './refusal.js';
import { type Fields, hasToJson, identifyingNamesOf, isList, isRecord, shapeOf, whyOpaque } from './shapes.js';
import { hooksOf } from './types.js';

/** Whether two values are equal by structure and type, as keys are. What has no visible structure equals only itself. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (!isObject(a) || !isObject(b)) return samePrimitive(a, b);
  try {
    return new Comparison().same(a, b, 0);
  } catch (thrown) {
    throw Refusal.of(thrown).toValueError();
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function samePrimitive(a: unknown, b: unknown): boolean {
  return a === b || Object.is(a, b);
}

class Comparison {
  /** Pairs that are equal unless a difference shows elsewhere. This ends cycles, and compares shared parts once. */
  private readonly assumed = new Map<object, Set<object>>();
  private readonly assumptions: [partners: Set<object>, partner: object][] = [];

  same(a: unknown, b: unknown, depth: number): boolean {
    if (a === b || !isObject(a) || !isObject(b)) return samePrimitive(a, b);
    let partners = this.assumed.get(a);
    if (partners?.has(b)) return true;
    if (depth >= MAX_VALUE_DEPTH) throw Refusal.tooDeep(MAX_VALUE_DEPTH);
    if (!partners) this.assumed.set(a, (partners = new Set()));
    this.assumptions.push([partners.add(b), b]);
    return this.objects(a, b, depth + 1);
  }

  private objects(a: object, b: object, depth: number): boolean {
    if (isList(a) && isList(b)) return this.lists(a, b, depth);
    const shape = shapeOf(a);
    const other = shapeOf(b);
    const { builtIn } = shape;
    if (shape.type !== other.type) return false;
    if (builtIn !== other.builtIn && !(isRecord(shape) && isRecord(other))) return false;

    const hooks = hooksOf(shape);
    if (hooks) return this.same(hooks.serialize(a), hooks.serialize(b), depth);
    if (whyOpaque(a, shape) ?? whyOpaque(b, other)) {
      const state = shape.type && hasToJson(a) ? a.toJSON() : undefined;
      return state !== undefined && hasToJson(b) && this.same(state, b.toJSON(), depth);
    }
    if (!this.lists(builtIn.argumentsOf(a), builtIn.argumentsOf(b), depth)) return false;
    if (builtIn.collection && !this.collections(a, b, builtIn.collection, depth)) return false;

    const names = identifyingNamesOf(a, shape);
    const otherNames = new Set(identifyingNamesOf(b, other));
    if (names.length !== otherNames.size) return false;
    for (const name of names) {
      if (!otherNames.has(name) || !this.same((a as Fields)[name], (b as Fields)[name], depth)) return false;
    }
    return true;
  }

  private lists(a: readonly unknown[], b: readonly unknown[], depth: number): boolean {
    if (a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) if (!this.same(a[index], b[index], depth)) return false;
    return true;
  }

  private collections(a: object, b: object, { itemsOf, width }: Collection, depth: number): boolean {
    const items = itemsOf(a);
    const others = itemsOf(b);
    if (items.length !== others.length) return false;

    // Where the unmatched entries of `b` start, by their key; all that have an object as key share one list.
    const unmatched = new Map<unknown, number[]>();
    const groupOf = (key: unknown): unknown => (isObject(key) ? unmatched : key);
    for (let start = others.length - width; start >= 0; start -= width) {
      const group = groupOf(others[start]);
      if (!unmatched.get(group)?.push(start)) unmatched.set(group, [start]);
    }

    for (let start = 0; start < items.length; start += width) {
      const candidates = unmatched.get(groupOf(items[start])) ?? [];
      // From the end, where the match is if both have the same order.
      let index = candidates.length - 1;
      for (; index >= 0; index--) {
        const mark = this.assumptions.length;
        const at = candidates[index];
        if (this.same(items[start], others[at], depth)) {
          if (width === 1 || this.same(items[start + 1], others[at + 1], depth)) break;
        }
        for (const [partners, partner] of this.assumptions.splice(mark)) partners.delete(partner);
      }
      if (index < 0) return false;
      candidates.splice(index, 1);
    }
    return true;
  }
}
