import { OBJECT } from './built-ins.js';
import { type Fields, hasSymbolFields, hasToJson, isList, shapeOf } from './shapes.js';

/** A cycle shows as depth. The typed form takes whatever lies deeper. */
const MAX_DEPTH = 100;
/** JSON repeats a shared object, which can unfold exponentially. Past so many parts, repeats are counted. */
const PARTS_UNWATCHED = 50_000;
const MAX_REPEATED_PARTS = 200_000;

/** Whether `JSON.parse(JSON.stringify(value))` equals the value, types included. */
export function isPlainJson(value: unknown): boolean {
  return new JsonCheck().accepts(value, 0);
}

class JsonCheck {
  private parts = 0;
  private repeatedParts = 0;
  private seen: Set<object> | undefined;

  accepts(value: unknown, depth: number): boolean {
    if (typeof value === 'string' || typeof value === 'boolean' || value === null) return true;
    if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
    if (typeof value !== 'object' || depth >= MAX_DEPTH || hasToJson(value)) return false;

    let parts = 0;
    if (isList(value)) {
      for (; parts < value.length; parts++) if (!this.accepts(value[parts], depth + 1)) return false;
    } else {
      const { builtIn, type } = shapeOf(value);
      if (builtIn !== OBJECT || type !== undefined || hasSymbolFields(value)) return false;
      for (const name in value) {
        if (!this.accepts((value as Fields)[name], depth + 1)) return false;
        parts++;
      }
    }
    return (this.parts += parts) <= PARTS_UNWATCHED || this.affordsRepeat(value, parts);
  }

  private affordsRepeat(value: object, parts: number): boolean {
    this.seen ??= new Set();
    if (this.seen.has(value)) this.repeatedParts += parts;
    else this.seen.add(value);
    return this.repeatedParts <= MAX_REPEATED_PARTS;
  }
}
