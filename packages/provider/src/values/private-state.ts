// JavaScript cannot list an object's private members, so a class's source text is the only evidence of them.

const NAME = String.raw`#[\p{ID_Start}$_][\p{ID_Continue}$]*`;
/** `this.#name`, or a declaration. A `'#name'` in a string is neither. */
const PRIVATE_MEMBER = new RegExp(String.raw`\.(${NAME})|[{};\n][ \t]*(${NAME})[ \t]*[=;(}\r\n]`, 'gu');
const STATIC_MEMBER = new RegExp(String.raw`\bstatic\s*(?:(?:async|get|set)\s*)?\*?\s*(${NAME})`, 'gu');

/** What compilers make of private members for older targets, and the same written by hand. */
const LOWERED = [
  /\b__privateAdd\d*\(this\b/, // esbuild
  /\b_\w+_\w+\.(?:set\(this,|add\(this\))/, // tsc
  /\(this,\s*[\w$]+,\s*["'`](?:f["'`]\)|[am]["'`],)/, // tsc, minified
  /_class_?private_?(?:field|method)_?init\w*(?:\._)?\)?\(this\b/i, // Babel and SWC
  /\.get\(this\)/, // a WeakMap
];

/** A minifier leaves of a lowered private member only calls such as `a(this,b)`. */
const MINIFIED_CALL = /(?<![\w$.])([\w$]{1,3})\(this,([a-z_$][\w$]{0,2})[,)]/gi;
/** Not with a string, as in the `__name(this, 'X')` that esbuild adds. */
const HANDS_ITSELF_OVER = /(?<![\w$.])[\w$]+\(this,\s*[\w$]|\.set\(this,/;

export function sourceOf(type: object): string {
  return Function.prototype.toString.call(type);
}

export function isNative(type: object): boolean {
  return /\{\s*\[native code\]\s*\}$/.test(sourceOf(type).slice(-40));
}

/** Whether this very class, apart from its parents, gives its instances private members. */
export function declaresPrivateMembers(type: object): boolean {
  const source = sourceOf(type);
  if (LOWERED.some((pattern) => pattern.test(source)) || hasMinifiedMember(source)) return true;
  const statics = new Set(Array.from(source.matchAll(STATIC_MEMBER), (match) => match[1]));
  return [...source.matchAll(PRIVATE_MEMBER)].some((match) => !statics.has(match[1] ?? match[2]));
}

/** One helper adds the member and another reads it, both given the same table. */
function hasMinifiedMember(source: string): boolean {
  const helperOf = new Map<string, string>();
  for (const [, helper, table] of source.matchAll(MINIFIED_CALL)) {
    if ((helperOf.get(table) ?? helper) !== helper) return true;
    helperOf.set(table, helper);
  }
  return false;
}

/** Whether the class acts as if it had state, so that an instance without fields must keep it out of sight. */
export function suggestsState(type: object, prototype: object): boolean {
  return (
    Object.hasOwn(prototype, 'toJSON') ||
    Object.values(Object.getOwnPropertyDescriptors(prototype)).some((member) => member.get) ||
    HANDS_ITSELF_OVER.test(sourceOf(type))
  );
}
