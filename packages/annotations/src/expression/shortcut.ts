// The usual keys and conditions once more, for a call with one argument. They take no array and check nothing, so
// they can only speed up a hit: with any other outcome, the whole expression is evaluated.
import type { Shortcut } from './evaluator.js';
import { relateNumbers } from './operators.js';
import type { Node, NodeOf } from './syntax.js';
import { RESERVED_VARIABLES, findArgument } from './variables.js';

/** For `#first` and `#first.field`. It is right where it gives a number or a string. */
export function valueShortcut(node: Node, params: readonly string[]): Shortcut | undefined {
  if (isFirstArgument(node, params)) return (argument) => argument;
  if (node.kind !== 'path' || node.steps.length !== 1 || !isFirstArgument(node.head, params)) return undefined;
  const [step] = node.steps;
  if (step.kind !== 'property') return undefined;
  const { name } = step;
  return (argument) =>
    typeof argument === 'object' ? (argument as Record<string, unknown> | null)?.[name] : undefined;
}

/** For such a value compared with a number or `!= null`, and for `and` of two of those. It is right where it gives true. */
export function testShortcut(node: Node, params: readonly string[]): Shortcut | undefined {
  if (node.kind === 'relation') return relationShortcut(node, params);
  if (node.kind !== 'and' || node.operands.length !== 2) return undefined;
  const [first, second] = node.operands.map((operand) => testShortcut(operand, params));
  return first && second && ((argument) => first(argument) === true && second(argument));
}

function relationShortcut(
  { left, operator, right }: NodeOf<'relation'>,
  params: readonly string[],
): Shortcut | undefined {
  const read = valueShortcut(left, params);
  if (read === undefined || right.kind !== 'literal' || operator === 'matches' || operator === 'between')
    return undefined;
  const limit = right.value;
  if (limit === null && operator === '!=') {
    return (argument) => {
      const value = read(argument);
      return value != null && typeof value !== 'function';
    };
  }
  if (typeof limit !== 'number') return undefined;
  return (argument) => {
    const value = read(argument);
    return typeof value === 'number' && relateNumbers(operator, value, limit);
  };
}

function isFirstArgument(node: Node, params: readonly string[]): boolean {
  if (node.kind !== 'variable' || RESERVED_VARIABLES.includes(node.name)) return false;
  const argument = findArgument(node.name, params);
  return argument?.index === 0 && !argument.rest;
}
