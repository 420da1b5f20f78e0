/** The method that an expression is evaluated for. */
export interface CallSite {
  readonly methodName: string;
  readonly className: string;
  readonly cacheNames: readonly string[];
  /** What `@name` stands for. Throws if there is no such bean. */
  bean(name: string): unknown;
}

export type Evaluator<T> = ((args: readonly unknown[], target: unknown, site: CallSite, result?: unknown) => T) & {
  readonly shortcut?: Shortcut;
};

/** A compiled part of an expression. `subject` is the element of a selection, or the value that a step applies to. */
export type Closure<T = unknown> = (
  args: readonly unknown[],
  target: unknown,
  site: CallSite,
  result?: unknown,
  subject?: unknown,
) => T;

/** A quick guess at an evaluator's value, from a call's one argument. See shortcut.ts. */
export type Shortcut = (argument: unknown) => unknown;
