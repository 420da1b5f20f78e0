/** The default key of a method with no arguments, several, or one nullish one. It equals another by its `params`. */
export class SimpleKey {
  static readonly EMPTY: SimpleKey = Object.freeze(new SimpleKey());

  readonly params: readonly unknown[];

  constructor(...params: unknown[]) {
    this.params = params;
  }
}

/** Spring's rule. A nullish argument is no key by itself. */
export function defaultKey(args: readonly unknown[]): unknown {
  return args.length === 1 && args[0] != null ? args[0] : new SimpleKey(...args);
}
