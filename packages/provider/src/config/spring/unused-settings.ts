import type { Warn } from '../origin.js';
import { CACHE_PROPERTIES } from './cache-properties.js';
import type { SpringEnvironment } from './environment.js';

/** Warns of each `spring.cache.*` property that is set and lost to the choice of an engine. No value is quoted. */
export function warnOfUnused(
  environment: SpringEnvironment,
  isUsed: (name: string) => boolean,
  reason: string,
  warn: Warn,
): void {
  for (const name of CACHE_PROPERTIES) {
    const origin = environment.originOf(name);
    if (origin && !isUsed(name) && !isEmpty(environment, name)) warn(origin, `has no effect on caching, as ${reason}.`);
  }
}

function isEmpty(environment: SpringEnvironment, name: string): boolean {
  try {
    return environment.getList(name)?.length === 0;
  } catch {
    // A placeholder with no value is no error in a property that nothing reads.
    return false;
  }
}
