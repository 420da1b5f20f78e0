import type * as Acorn from 'acorn';
import loadAcorn from './load-acorn.cjs';

const known = new WeakMap<object, readonly string[]>();

/** A function's source stands alone, without the class, module or loop that made it valid. */
const OUT_OF_CONTEXT: Acorn.Options = {
  ecmaVersion: 'latest',
  allowSuperOutsideMethod: true,
  allowImportExportEverywhere: true,
  checkPrivateFields: false,
};

/** For a function or an arrow, a method (perhaps `#private`), a method in sloppy code, and an arrow in a class. */
const SURROUNDINGS = [
  ['(', '\n)'],
  ['(class {', '\n})'],
  ['({', '\n})'],
  ['(class { field = ', '\n})'],
];

/**
 * The names of a function's parameters, read from its source. A destructured one is `''`, and a rest parameter keeps its
 * `...`. A native or bound function has none.
 */
export function parameterNames(fn: (...args: never[]) => unknown): readonly string[] {
  let names = known.get(fn);
  if (names === undefined) {
    names = Object.freeze(parseParameters(Function.prototype.toString.call(fn)).map(nameOf));
    known.set(fn, names);
  }
  return names;
}

function parseParameters(source: string): Acorn.Pattern[] {
  const acorn = loadAcorn() as typeof Acorn;
  for (const [before, after] of SURROUNDINGS) {
    try {
      return functionIn(acorn.parseExpressionAt(before + source + after, 0, OUT_OF_CONTEXT))?.params ?? [];
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  return [];
}

function functionIn(node: Acorn.Expression): Acorn.Function | undefined {
  if (node.type === 'ClassExpression') {
    const members = node.body.body as Acorn.MethodDefinition[];
    return (members.find(({ kind }) => kind === 'constructor') ?? members[0])?.value;
  }
  if (node.type === 'ObjectExpression') return (node.properties[0] as Acorn.Property).value as Acorn.Function;
  return 'params' in node ? node : undefined;
}

function nameOf(pattern: Acorn.Pattern): string {
  if (pattern.type === 'AssignmentPattern') return nameOf(pattern.left);
  if (pattern.type === 'RestElement') return `...${nameOf(pattern.argument)}`;
  return pattern.type === 'Identifier' ? pattern.name : '';
}
