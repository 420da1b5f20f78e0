import type { CacheDefinitions } from './cache-definitions.js';

/** Adds the caches of `spring.cache.cache-names` to those that an engine's own config declares. */
export function combineDefinitions(own?: CacheDefinitions, added?: CacheDefinitions): CacheDefinitions | undefined {
  if (own === undefined || added === undefined) return own ?? added;
  return {
    names: [...new Set([...own.names, ...added.names])],
    allowsOthers: own.allowsOthers && added.allowsOthers,
    declares: (name) => own.declares(name) || added.declares(name),
    optionsFor: (name) => own.optionsFor(name) ?? added.optionsFor(name),
  };
}
