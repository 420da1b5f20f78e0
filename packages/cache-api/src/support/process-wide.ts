/** One value for the whole process, even where a loader or bundler has loaded this library twice. */
export function processWide<T>(name: string, create: () => T): T {
  const holder = globalThis as Record<symbol, unknown>;
  return (holder[Symbol.for(`jcache.${name}`)] ??= create()) as T;
}
