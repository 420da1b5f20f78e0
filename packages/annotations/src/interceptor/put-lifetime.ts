import type { Operation } from '../operations/operation.js';
import type { MethodInterceptor } from './method-interceptor.js';

function cacheNamesOf({ placement }: Operation, method: MethodInterceptor): readonly string[] {
  return placement.cacheNames ?? method.classDefaults()?.cacheNames ?? [method.label];
}

/**
 * A put that states no lifetime takes the shortest that its class's readers of the same cache state. Else they would
 * serve its entries for as long as the cache keeps them, which by default is for ever.
 */
export function withReadersLifetime(operation: Operation, method: MethodInterceptor): Operation {
  if (operation.kind !== 'put' || operation.timeToLive !== undefined) return operation;
  const names = cacheNamesOf(operation, method);
  const lifetimes = [...method.siblings].flatMap((sibling) =>
    sibling.operations.flatMap((other) => {
      // A reader that stores nothing is there to serve what was put.
      if (other.kind !== 'cacheable' || typeof other.timeToLive !== 'number' || other.timeToLive === 0) return [];
      return cacheNamesOf(other, sibling).some((name) => names.includes(name)) ? other.timeToLive : [];
    }),
  );
  return lifetimes.length === 0 ? operation : { ...operation, timeToLive: Math.min(...lifetimes) };
}
