import { messageOf } from '@jcache/cache-api';
import { Compilation, type Position } from './compilation.js';
import type { CallSite, Closure, Evaluator } from './evaluator.js';
import { forbidden, isForbiddenName } from './members.js';
import { asDouble, calculate, unbox } from './numbers.js';
import { RELATIONS, matches, operate, relateNumbers, toBoolean, toCondition } from './operators.js';
import { parse } from './parser.js';
import { compilePath } from './paths.js';
import { toRegExp } from './patterns.js';
import { testShortcut, valueShortcut } from './shortcut.js';
import type { Node, NodeOf } from './syntax.js';
import { findArgument, readRoot, unknownVariable } from './variables.js';

export type { CallSite, Evaluator };

/** A compiled expression. It gives null for `undefined`. */
interface Expression {
  /** Whether it mentions `#result`. */
  readonly usesResult: boolean;
  readonly value: Evaluator<unknown>;
  /** The value as a condition: null is false, a few words convert, and anything else but a boolean is an error. */
  readonly test: Evaluator<boolean>;
}

/** Compiles SpEL into closures. `params` names the method's parameters; a rest parameter starts with `...`. */
export function compileExpression(source: string, params: readonly string[]): Expression {
  const tree = parse(source);
  const compiler = new Compiler(source, params);
  const value = compiler.plain(tree, { inTraversal: false });
  const test = compiler.converted(tree, value, toCondition);
  return {
    usesResult: compiler.usesResult,
    value: Object.assign(value, { shortcut: valueShortcut(tree, params) }),
    test: Object.assign(test, { shortcut: testShortcut(tree, params) }),
  };
}

const isNull = (node: Node): boolean => node.kind === 'literal' && node.value === null;
const isBoolean = ({ kind }: Node): boolean => ['relation', 'and', 'or', 'not'].includes(kind);
const readBean = (site: CallSite, name: string): unknown => site.bean(name) ?? null;

function mayGiveWholeDouble(node: Node): boolean {
  if (node.kind === 'path') return node.steps.at(-1)?.kind === 'call';
  return ['double', 'arithmetic', 'negate', 'elvis', 'ternary'].includes(node.kind);
}

class Compiler extends Compilation {
  usesResult = false;

  plain(node: Node, position: Position): Closure {
    const exact = this.exact(node, position);
    if (!mayGiveWholeDouble(node)) return exact;
    return (args, target, site, result, subject) => unbox(exact(args, target, site, result, subject));
  }

  boolean(node: Node, position: Position): Closure<boolean> {
    return this.converted(node, this.plain(node, position), toBoolean);
  }

  converted(node: Node, value: Closure, convert: (value: unknown) => boolean): Closure<boolean> {
    if (isBoolean(node)) return value as Closure<boolean>;
    return (args, target, site, result, subject) =>
      this.attempt(node.at, site, convert, value(args, target, site, result, subject), undefined);
  }

  exact(node: Node, position: Position): Closure {
    const inner = { inTraversal: position.inTraversal };
    switch (node.kind) {
      case 'literal':
      case 'double': {
        const value = node.kind === 'double' ? asDouble(node.value) : node.value;
        return () => value;
      }
      case 'variable':
        return this.variable(node, inner);
      case 'bean':
        return (_args, _target, site) => this.attempt(node.at, site, readBean, site, node.name);
      case 'type':
        throw this.refuse(node.at, `T(${node.name}) must be followed by a method or a constant`);
      case 'path':
        return compilePath(this, node, position);
      case 'list':
        return this.list(node.items, inner);
      case 'map':
        return this.map(node, inner);
      case 'not': {
        const operand = this.boolean(node.operand, inner);
        return (args, target, site, result, subject) => !operand(args, target, site, result, subject);
      }
      case 'negate': {
        const operand = this.exact(node.operand, inner);
        const multiply = calculate.bind(undefined, '*');
        return (args, target, site, result, subject) =>
          this.attempt(node.at, site, multiply, operand(args, target, site, result, subject), -1);
      }
      case 'and':
      case 'or':
        return this.logical(node.operands, node.kind === 'or', inner);
      case 'arithmetic':
        return this.arithmetic(node, inner);
      case 'relation':
        return this.relation(node, inner);
      case 'elvis': {
        const value = this.exact(node.value, { ...inner, optional: true });
        const fallback = this.exact(node.fallback, position);
        return (args, target, site, result, subject) => {
          const found = value(args, target, site, result, subject);
          return found === null || found === '' ? fallback(args, target, site, result, subject) : found;
        };
      }
      case 'ternary': {
        const condition = this.boolean(node.condition, inner);
        const [whenTrue, whenFalse] = [this.exact(node.whenTrue, position), this.exact(node.whenFalse, position)];
        return (args, target, site, result, subject) =>
          (condition(args, target, site, result, subject) ? whenTrue : whenFalse)(args, target, site, result, subject);
      }
    }
  }

  private variable({ name, at }: NodeOf<'variable'>, { inTraversal }: Position): Closure {
    if (name === 'this' && inTraversal) return (_args, _target, _site, _result, subject) => subject;
    if (name === 'this' || name === 'root') return readRoot;
    if (name === 'result') {
      const index = this.params.indexOf(name);
      if (index >= 0) {
        throw this.refuse(at, `#result is also a parameter's name; write #p${index}, or rename the parameter`);
      }
      this.usesResult = true;
      return (_args, _target, _site, result) => result ?? null;
    }
    const argument = findArgument(name, this.params);
    if (!argument) throw this.refuse(at, unknownVariable(name, this.params));
    const { index, rest } = argument;
    return rest ? (args) => args.slice(index).map((arg) => arg ?? null) : (args) => args[index] ?? null;
  }

  private list(nodes: Node[], position: Position): Closure<unknown[]> {
    const items = nodes.map((node) => this.plain(node, position));
    return (args, target, site, result, subject) => items.map((item) => item(args, target, site, result, subject));
  }

  private map({ entries }: NodeOf<'map'>, position: Position): Closure {
    const fields = entries.map(([key, node]) => {
      if (isForbiddenName(key)) throw this.refuse(node.at, forbidden(key));
      return { key, value: this.plain(node, position) };
    });
    return (args, target, site, result, subject) => {
      const map: Record<string, unknown> = {};
      for (const { key, value } of fields) map[key] = value(args, target, site, result, subject);
      return map;
    };
  }

  /** The first operand that is `decisive` settles it. */
  private logical(nodes: Node[], decisive: boolean, position: Position): Closure<boolean> {
    const operands = nodes.map((node) => this.boolean(node, position));
    return (args, target, site, result, subject) => {
      for (let index = 0; index < operands.length; index++) {
        if (operands[index](args, target, site, result, subject) === decisive) return decisive;
      }
      return !decisive;
    };
  }

  private arithmetic(node: NodeOf<'arithmetic'>, position: Position): Closure {
    const first = this.exact(node.first, position);
    const terms = node.rest.map(({ at, operator, operand }) => ({
      at,
      apply: (a: unknown, b: unknown) => operate(operator, a, b),
      operand: this.exact(operand, position),
    }));
    return (args, target, site, result, subject) => {
      let value = first(args, target, site, result, subject);
      for (let index = 0; index < terms.length; index++) {
        const { at, apply, operand } = terms[index];
        value = this.attempt(at, site, apply, value, operand(args, target, site, result, subject));
      }
      return value;
    };
  }

  private relation(node: NodeOf<'relation'>, position: Position): Closure<boolean> {
    const { at, operator } = node;
    const optional = (operator === '==' || operator === '!=') && (isNull(node.left) || isNull(node.right));
    const left = this.plain(node.left, { ...position, optional });
    if (operator === 'matches' && node.right.kind === 'literal') {
      const pattern = this.pattern(node.right);
      return (args, target, site, result, subject) =>
        this.attempt(at, site, matches, left(args, target, site, result, subject), pattern);
    }
    const right = this.plain(node.right, { ...position, optional });
    const apply = RELATIONS[operator];
    const comparesNumbers = operator !== 'matches' && operator !== 'between';
    const constant = node.right.kind === 'literal' ? node.right.value : undefined;
    return (args, target, site, result, subject) => {
      const a = left(args, target, site, result, subject);
      const b = constant ?? right(args, target, site, result, subject);
      if (comparesNumbers && typeof a === 'number' && typeof b === 'number') return relateNumbers(operator, a, b);
      return this.attempt(at, site, apply, a, b);
    };
  }

  private pattern({ at, value }: NodeOf<'literal'>): RegExp {
    try {
      return toRegExp(value, 'whole');
    } catch (error) {
      throw this.refuse(at, messageOf(error));
    }
  }
}
