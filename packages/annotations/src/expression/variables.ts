import { didYouMean } from '@jcache/cache-api';
import type { CallSite, Closure } from './evaluator.js';
import { classNameOf, describeClass } from './java-object.js';

/** That of the object, not of the declaration: subclasses that share a method must not share its keys. */
const targetClassOf = (target: unknown, site: CallSite): object => describeClass(classNameOf(target) ?? site.className);

/** The variables that never stand for a parameter. */
export const RESERVED_VARIABLES = ['this', 'root', 'result'];

/** The properties of `#root`. */
export const ROOT_PROPERTIES: ReadonlyMap<string, Closure> = new Map<string, Closure>([
  ['args', (args) => Array.from(args, (arg) => arg ?? null)],
  ['target', (_args, target) => target ?? null],
  ['targetClass', (_args, target, site) => targetClassOf(target, site)],
  ['methodName', (_args, _target, site) => site.methodName],
  ['method', (_args, _target, site) => ({ name: site.methodName, declaringClass: describeClass(site.className) })],
  ['caches', (_args, _target, site) => site.cacheNames.map((name) => ({ name }))],
]);

export const readRoot: Closure = (args, target, site) =>
  Object.fromEntries([...ROOT_PROPERTIES].map(([name, read]) => [name, read(args, target, site)]));

const isRest = (param: string): boolean => param.startsWith('...');
const nameOf = (param: string): string => (isRest(param) ? param.slice(3) : param);

/** Compilers rename a parameter that shadows another name: `id2` (esbuild), `id_1` (tsc), `id$1` (Rollup). */
function renamingsOf(name: string, names: readonly string[]): string[] {
  return names.filter((other) => other.startsWith(name) && /^[_$]?\d+$/.test(other.slice(name.length)));
}

/** The position of the parameter that the source code called `name`, or -1 if that is not certain. */
export function positionOf(name: string, params: readonly string[]): number {
  const names = params.map(nameOf);
  const renamed = renamingsOf(name, names);
  if (!names.includes(name)) return renamed.length === 1 && renamed[0] !== `${name}1` ? names.indexOf(renamed[0]) : -1;
  // `(id, id2)` may have become `(id2, id22)`.
  const mayBeShifted = /\D2$/.test(name) && names.includes(`${name}2`) && !names.includes(name.slice(0, -1));
  return mayBeShifted ? -1 : names.indexOf(name);
}

/** The argument that `#name` stands for: one, or all from there on. */
export function findArgument(name: string, params: readonly string[]): { index: number; rest: boolean } | undefined {
  const isPositional = /^[pa](0|[1-9]\d*)$/.test(name) && !params.map(nameOf).includes(name);
  if (!isPositional) {
    const index = positionOf(name, params);
    return index < 0 ? undefined : { index, rest: isRest(params[index]) };
  }
  const index = Number(name.slice(1));
  // A wrapper or a bound function declares no parameters, yet takes some.
  return index < params.length || params.length === 0 || params.some(isRest) ? { index, rest: false } : undefined;
}

export function unknownVariable(name: string, params: readonly string[]): string {
  const names = params.map(nameOf).filter((param) => param !== '');
  const known = [...names, ...params.map((_, index) => `p${index}`), 'root', 'result'].map((each) => `#${each}`);
  return (
    `unknown variable #${name}.${didYouMean(`#${name}`, known)} Known variables: ${known.join(', ')}. ` +
    "If a minifier or another decorator hides the parameters' names, list them in the option `params`"
  );
}
