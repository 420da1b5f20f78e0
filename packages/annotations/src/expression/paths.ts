// Compiles `head.step.step`.
import { isMap } from 'node:util/types';
import { didYouMean } from '@jcache/cache-api';
import { elementsOf, entriesOf, isMapLike } from './collections.js';
import type { Compilation, Position } from './compilation.js';
import type { CallSite, Closure } from './evaluator.js';
import { admit, callMethod, forbidden, isForbiddenName, propertyOfGetter, readIndex, readProperty } from './members.js';
import { STRING, type Method } from './methods.js';
import { STATIC_TYPE_NAMES, findStaticType, type StaticMethod } from './static-types.js';
import type { NodeOf, Step, Traversal } from './syntax.js';
import { RESERVED_VARIABLES, ROOT_PROPERTIES, findArgument } from './variables.js';

/** Gives the next value of a path. `subject` stays what `#this` is around the path. */
type Link = (
  receiver: unknown,
  args: readonly unknown[],
  target: unknown,
  site: CallSite,
  result: unknown,
  subject: unknown,
) => unknown;

export function compilePath(compilation: Compilation, { head, steps }: NodeOf<'path'>, position: Position): Closure {
  const inner = { inTraversal: position.inTraversal };
  const isRoot = head.kind === 'variable' && (head.name === 'root' || (head.name === 'this' && !inner.inTraversal));
  let start: Closure;
  if (head.kind === 'type') start = compileStatic(compilation, head, steps[0], inner);
  else if (isRoot) start = compileRootProperty(compilation, steps[0]);
  else start = compilation.exact(head, { ...inner, optional: steps[0].safe });

  const links = steps.slice(head.kind === 'type' || isRoot ? 1 : 0).map((step, index, remaining): Link => {
    const optional = step.safe || (remaining[index + 1]?.safe ?? position.optional ?? false);
    const link = compileStep(compilation, step, optional, inner);
    if (!step.safe) return link;
    return (receiver, args, target, site, result, subject) =>
      receiver === null ? null : link(receiver, args, target, site, result, subject);
  });
  if (links.length === 0) return start;
  const argument =
    head.kind === 'variable' && !RESERVED_VARIABLES.includes(head.name) && findArgument(head.name, compilation.params);
  if (argument && !argument.rest && steps.length === 1 && steps[0].kind === 'property' && !steps[0].safe) {
    // `#user.id` is the usual key, so it is one call.
    const [{ at, name }, { index }, optional] = [steps[0], argument, position.optional ?? false];
    return (args, _target, site) => propertyOf(compilation, at, site, args[index] ?? null, name, optional);
  }
  if (links.length === 1) {
    const [link] = links;
    return (args, target, site, result, subject) =>
      link(start(args, target, site, result, subject), args, target, site, result, subject);
  }
  return (args, target, site, result, subject) => {
    let value = start(args, target, site, result, subject);
    for (let index = 0; index < links.length; index++) value = links[index](value, args, target, site, result, subject);
    return value;
  };
}

function compileRootProperty(compilation: Compilation, step: Step): Closure {
  const isGetter = step.kind === 'call' && step.args.length === 0;
  const name = 'name' in step ? step.name : '[…]';
  const read = ROOT_PROPERTIES.get((step.kind === 'property' ? name : isGetter && propertyOfGetter(name)) || '');
  if (read) return read;
  const hint = compilation.params.includes(name)
    ? `write #${name} for the parameter`
    : `it has ${[...ROOT_PROPERTIES.keys()].join(', ')}`;
  throw compilation.refuse(step.at, `#root has no '${name}'; ${hint}. Text needs quotes: '${name}'`);
}

function compileStatic(compilation: Compilation, head: NodeOf<'type'>, step: Step, position: Position): Closure {
  const type = findStaticType(head.name);
  if (!type)
    throw compilation.refuse(head.at, `unknown type ${head.name}. Known types: ${STATIC_TYPE_NAMES.join(', ')}`);
  const name = 'name' in step ? step.name : '[…]';
  if (!Object.hasOwn(type, name)) {
    const known = Object.keys(type);
    throw compilation.refuse(
      step.at,
      `${head.name} has no '${name}'.${didYouMean(name, known)} It has ${known.join(', ')}`,
    );
  }
  const member = type[name];
  if (typeof member !== 'function') {
    if (step.kind === 'call') throw compilation.refuse(step.at, `${name} is not a method`);
    return () => member;
  }
  if (step.kind !== 'call' || step.args.length < member.length) {
    throw compilation.refuse(step.at, `${name}() needs ${member.length} or more arguments`);
  }
  const operands = step.args.map((arg) => compilation.exact(arg, position));
  const call = (method: StaticMethod, values: unknown[]): unknown => method(...values);
  return (args, target, site, result, subject) => {
    const values = operands.map((operand) => operand(args, target, site, result, subject));
    return compilation.attempt(step.at, site, call, member, values);
  };
}

function compileStep(compilation: Compilation, step: Step, optional: boolean, position: Position): Link {
  const { at } = step;
  const name = 'name' in step ? step.name : step.operand.kind === 'literal' && String(step.operand.value);
  for (const used of name ? [name, propertyOfGetter(name) ?? name] : []) {
    if (isForbiddenName(used)) throw compilation.refuse(at, forbidden(used));
  }
  switch (step.kind) {
    case 'property':
      return (receiver, _args, _target, site) => propertyOf(compilation, at, site, receiver, step.name, optional);
    case 'call':
      return compileCall(compilation, step, optional, position);
    case 'index': {
      const index = compilation.plain(step.operand, position);
      const read = (receiver: unknown, key: unknown): unknown => readIndex(receiver, key, optional);
      return (receiver, args, target, site, result, subject) =>
        compilation.attempt(at, site, read, receiver, index(args, target, site, result, subject));
    }
    default: {
      const body = compilation[step.kind === 'project' ? 'plain' : 'boolean'](step.operand, { inTraversal: true });
      const { kind } = step;
      return (receiver, args, target, site, result) => {
        const elements = compilation.attempt(at, site, elementsToTraverse, receiver, undefined);
        return traverse(kind, receiver, elements, (element) => body(args, target, site, result, element));
      };
    }
  }
}

/** The commonest step of all, so a field or a getter is read on the spot. */
function propertyOf(
  compilation: Compilation,
  at: number,
  site: CallSite,
  receiver: unknown,
  name: string,
  optional: boolean,
): unknown {
  try {
    if (typeof receiver === 'object' && receiver !== null) {
      const value = (admit(receiver) as Record<string, unknown>)[name];
      if (typeof value === 'object') return admit(value);
      if (value !== undefined && typeof value !== 'function') return value;
    }
    return readProperty(receiver, name, optional);
  } catch (error) {
    throw compilation.failure(at, site, error);
  }
}

function compileCall(
  compilation: Compilation,
  step: Step & { kind: 'call' },
  optional: boolean,
  position: Position,
): Link {
  const operands = step.args.map((arg) => compilation.exact(arg, position));
  const use = { name: step.name, property: propertyOfGetter(step.name), optional };
  // Conditions such as `#name.length() < 32` run on every hit, so a string's method is looked up here.
  const ofString = STRING.methods.get(step.name) as Method<string> | undefined;
  const suitsString = ofString !== undefined && operands.length >= ofString.length - 1;
  const call = (receiver: unknown, values: unknown[]): unknown =>
    suitsString && typeof receiver === 'string'
      ? (ofString(receiver, ...values) ?? null)
      : callMethod(receiver, use, values);
  return (receiver, args, target, site, result, subject) => {
    const values = operands.map((operand) => operand(args, target, site, result, subject));
    return compilation.attempt(step.at, site, call, receiver, values);
  };
}

interface Entry {
  key: unknown;
  value: unknown;
}

function elementsToTraverse(receiver: unknown): unknown[] {
  if (!isMapLike(admit(receiver))) return Array.from(elementsOf(receiver), (element) => element ?? null);
  return entriesOf(receiver as Record<string, unknown>).map(([key, value]): Entry => ({ key, value }));
}

function traverse(
  kind: Traversal,
  receiver: unknown,
  elements: unknown[],
  body: (element: unknown) => unknown,
): unknown {
  if (kind === 'project') return elements.map(body);
  let chosen: unknown[];
  if (kind === 'select') {
    chosen = elements.filter(body);
  } else {
    const index = kind === 'first' ? elements.findIndex(body) : elements.findLastIndex(body);
    if (index < 0) return null;
    chosen = [elements[index]];
  }
  if (!isMapLike(receiver)) return kind === 'select' ? chosen : chosen[0];
  const pairs = (chosen as Entry[]).map(({ key, value }) => [key, value] as const);
  return isMap(receiver) ? new Map(pairs) : Object.fromEntries(pairs);
}
