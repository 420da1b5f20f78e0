type AsyncMethods<T> = { [K in keyof T]: T[K] extends (...args: never[]) => Promise<unknown> ? K : never }[keyof T];

/**
 * An object whose methods load the real one on first use, so that a getter is synchronous and costs nothing until
 * then. Calls reach it in the order that they were made. After a failed load, the next call tries again.
 */
export function lazy<T extends object, K extends AsyncMethods<T> = AsyncMethods<T>>(
  methods: readonly K[],
  load: () => Promise<T>,
): Pick<T, K> {
  let loading: Promise<T> | undefined;
  let loaded: T | undefined;
  let waiting = 0;
  const call = (target: T, method: K, args: unknown[]): unknown =>
    Reflect.apply(target[method] as () => unknown, target, args);

  async function callOnceLoaded(method: K, args: unknown[]): Promise<unknown> {
    waiting++;
    try {
      loaded = await (loading ??= load());
    } catch (error) {
      loading = undefined;
      throw error;
    } finally {
      waiting--;
    }
    return call(loaded, method, args);
  }

  const forward =
    (method: K) =>
    (...args: unknown[]): unknown =>
      loaded !== undefined && waiting === 0 ? call(loaded, method, args) : callOnceLoaded(method, args);
  return Object.fromEntries(methods.map((method) => [method, forward(method)])) as Pick<T, K>;
}
