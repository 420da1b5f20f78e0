import { MAX_VALUE_DEPTH, notData, opaqueValue, Refusal, stepToItem } from './refusal.js';
import {
  createBlank,
  defineField,
  fieldNamesOf,
  type Fields,
  hasSymbolFields,
  isEnumerable,
  isList,
  type Shape,
  shapeOf,
  whyOpaque,
} from './shapes.js';
import { type Hooks, hooksOf } from './types.js';

/** A deep copy that keeps types, prototypes, cycles and shared references. */
export function cloneValue<T>(value: T): T {
  if (isOwnCopy(value)) return value;
  try {
    return new Cloner().clone(value, 0) as T;
  } catch (thrown) {
    throw Refusal.of(thrown).toValueError();
  }
}

/** As `cloneValue`, for a value that it made and that nobody has had since: a flat record then needs no checks. */
export function cloneOfClone<T>(value: T): T {
  if (isOwnCopy(value) || Object.getPrototypeOf(value) !== Object.prototype) return cloneValue(value);
  for (const name in value) if (!isOwnCopy(value[name])) return cloneValue(value);
  return { ...value };
}

function isOwnCopy(value: unknown): boolean {
  return typeof value === 'object' ? value === null : typeof value !== 'function' && typeof value !== 'symbol';
}

/** Searching this many objects in turn costs less than making a Map. */
const FEW = 16;

class Cloner {
  /** Each original, followed by its copy. */
  private readonly few: object[] = [];
  private many: Map<object, object> | undefined;

  clone(value: unknown, depth: number): unknown {
    if (isOwnCopy(value)) return value;
    if (typeof value !== 'object' || value === null) throw notData(value);
    const earlier = this.copyOf(value);
    if (earlier !== undefined) return earlier;
    if (depth >= MAX_VALUE_DEPTH) throw Refusal.tooDeep(MAX_VALUE_DEPTH);

    if (Object.getPrototypeOf(value) === Object.prototype && !hasSymbolFields(value)) {
      return this.record(value, depth + 1);
    }
    if (isList(value)) return this.list(value, depth + 1);
    const shape = shapeOf(value);
    const hooks = hooksOf(shape);
    return hooks ? this.throughHooks(value, hooks, depth + 1) : this.object(value, shape, depth + 1);
  }

  private record(value: object, depth: number): object {
    // A spread copies a whole layout at once, and makes even `__proto__` an own field that is safe to assign to.
    const copy: Fields = this.remember(value, { ...value });
    for (const name in copy) {
      const field = copy[name];
      if (!isOwnCopy(field) && Object.hasOwn(copy, name)) copy[name] = this.part(value, name, field, depth);
    }
    return copy;
  }

  private list(value: unknown[], depth: number): object {
    const copy = this.remember(value, value.slice());
    for (let index = 0; index < copy.length; index++) {
      if (!isOwnCopy(copy[index])) copy[index] = this.part(value, index, copy[index], depth);
    }
    return copy;
  }

  private object(value: object, shape: Shape, depth: number): object {
    const problem = whyOpaque(value, shape);
    if (problem !== undefined) throw opaqueValue(problem);
    const { builtIn, type } = shape;
    const copy = this.remember(
      value,
      !type && builtIn.copy ? builtIn.copy(value) : createBlank(builtIn, builtIn.argumentsOf(value), type),
    );

    const { collection } = builtIn;
    if (collection) {
      const items = collection.itemsOf(value);
      for (let index = 0; index < items.length; index++) {
        try {
          items[index] = this.clone(items[index], depth);
        } catch (thrown) {
          throw Refusal.via(thrown, value, stepToItem(index, collection.width));
        }
      }
      collection.fill(copy, items);
    }

    const names = fieldNamesOf(value, shape);
    if (names.length === 0) return copy;
    const allEnumerable = !builtIn.intrinsic && names.length === Object.keys(value).length;
    for (const name of names) {
      const field = this.part(value, name, (value as Fields)[name], depth);
      defineField(copy, name, field, allEnumerable || isEnumerable(value, name));
    }
    return copy;
  }

  private throughHooks(value: object, hooks: Hooks, depth: number): object {
    try {
      // Remembered only once it exists, so a cycle through the state is refused as too deep.
      return this.remember(value, hooks.deserialize(new Cloner().clone(hooks.serialize(value), depth)));
    } catch (thrown) {
      throw Refusal.via(thrown, value, '.serialize()');
    }
  }

  private part(holder: object, place: string | number, value: unknown, depth: number): unknown {
    try {
      return this.clone(value, depth);
    } catch (thrown) {
      throw Refusal.at(thrown, holder, place);
    }
  }

  private copyOf(original: object): object | undefined {
    const { few } = this;
    for (let index = 0; index < few.length; index += 2) if (few[index] === original) return few[index + 1];
    return this.many?.get(original);
  }

  private remember<T extends object>(original: object, copy: T): T {
    if (this.few.length < 2 * FEW) this.few.push(original, copy);
    else (this.many ??= new Map()).set(original, copy);
    return copy;
  }
}
