/** The syntax tree. Runs of operators and of steps are flat lists, so its depth is bounded by the nesting limit. */
export type Node = { readonly at: number } & (
  | { kind: 'literal'; value: string | number | bigint | boolean | null }
  | { kind: 'double'; value: number }
  | { kind: 'variable'; name: string }
  | { kind: 'bean'; name: string }
  | { kind: 'type'; name: string }
  | { kind: 'list'; items: Node[] }
  | { kind: 'map'; entries: [string, Node][] }
  | { kind: 'path'; head: Node; steps: Step[] }
  | { kind: 'not' | 'negate'; operand: Node }
  | { kind: 'and' | 'or'; operands: Node[] }
  | { kind: 'arithmetic'; first: Node; rest: Term[] }
  | { kind: 'relation'; operator: RelationalOperator; left: Node; right: Node }
  | { kind: 'elvis'; value: Node; fallback: Node }
  | { kind: 'ternary'; condition: Node; whenTrue: Node; whenFalse: Node }
);

/** One link of a path. It is `safe` after `?.`. */
export type Step = { readonly at: number; readonly safe: boolean } & (
  | { kind: 'property'; name: string }
  | { kind: 'call'; name: string; args: Node[] }
  | { kind: 'index' | Traversal; operand: Node }
);

export type Traversal = 'project' | 'select' | 'first' | 'last';

export interface Term {
  readonly at: number;
  readonly operator: ArithmeticOperator;
  readonly operand: Node;
}

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '^';
export type RelationalOperator = '==' | '!=' | '<' | '<=' | '>' | '>=' | 'matches' | 'between';

export type NodeOf<Kind extends Node['kind']> = Node & { kind: Kind };
