import { badExpression, failedExpression } from './errors.js';
import type { CallSite, Closure } from './evaluator.js';
import type { Node } from './syntax.js';

/** Where a node stands. */
export interface Position {
  /** Inside a selection or a projection, `#this` is the element; elsewhere it is `#root`. */
  readonly inTraversal: boolean;
  /** Whether a property that the node ends in may be absent. */
  readonly optional?: boolean;
}

/** What the parts of the compiler share while they work on one expression. */
export abstract class Compilation {
  constructor(
    readonly source: string,
    readonly params: readonly string[],
  ) {}

  /** The node's closure, which may give a `WholeDouble`. */
  abstract exact(node: Node, position: Position): Closure;

  /** The node's closure, giving only ordinary values. */
  abstract plain(node: Node, position: Position): Closure;

  /** The node's closure, converted as the operand of `and` is. */
  abstract boolean(node: Node, position: Position): Closure<boolean>;

  refuse(at: number, problem: string): Error {
    return badExpression(this.source, at, problem);
  }

  failure(at: number, site: CallSite, cause: unknown): Error {
    return failedExpression(this.source, at, site, cause);
  }

  /** Runs one operation, and places what it throws. Its operands are evaluated first, so no error is placed twice. */
  attempt<A, B, T>(at: number, site: CallSite, operation: (a: A, b: B) => T, a: A, b: B): T {
    try {
      return operation(a, b);
    } catch (error) {
      throw this.failure(at, site, error);
    }
  }
}
