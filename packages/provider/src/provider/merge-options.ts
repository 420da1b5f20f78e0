import { FixedExpiryPolicy, toMillis, type CacheOptions } from '@jcache/cache-api';
import type { RecordedOptions } from '../stores/engine.js';

/** Where a cache's options come from, the weakest first. */
export interface OptionLayers {
  readonly defaults: readonly (CacheOptions | undefined)[];
  /** What the cache's creator left on the engine. */
  readonly recorded?: RecordedOptions;
  /** What this manager was told of this very cache. */
  readonly named: readonly (CacheOptions | undefined)[];
}

interface SettledOptions {
  readonly options: CacheOptions;
  readonly expiryIsDefault: boolean;
  /** Whether the record sets aside a default lifetime for a longer one. */
  readonly outlivesDefault: boolean;
}

const NO_EXPIRY: CacheOptions = { timeToLive: undefined, timeToIdle: undefined, expiryPolicy: undefined };

/** A recorded expiry that was only its creator's default gives way to this manager's, so that defaults can change. */
export function settleOptions(layers: OptionLayers): SettledOptions {
  const [defaults, named] = [mergeOptions(...layers.defaults), mergeOptions(...layers.named)];
  const { expiryIsDefault: wasDefault, ...recorded } = layers.recorded ?? {};
  const kept = wasDefault && statesExpiry(defaults) ? { ...recorded, ...NO_EXPIRY } : recorded;
  const options = mergeOptions(defaults, kept, ...layers.named);
  const isStated = statesExpiry(named) || (!wasDefault && statesExpiry(recorded));
  return {
    options,
    expiryIsDefault: !isStated && statesExpiry(options),
    outlivesDefault: !statesExpiry(named) && lifetimeOf(options) > lifetimeOf(defaults),
  };
}

function lifetimeOf({ timeToLive, timeToIdle, expiryPolicy }: CacheOptions): number {
  const policy = expiryPolicy instanceof FixedExpiryPolicy ? expiryPolicy.getExpiryForCreation() : undefined;
  return toMillis(timeToLive ?? timeToIdle ?? policy ?? Infinity, 'The lifetime');
}

/** Lays options over each other; a later layer wins. */
export function mergeOptions(...layers: (CacheOptions | undefined)[]): CacheOptions {
  const merged: CacheOptions = {};
  for (const layer of layers) {
    if (layer === undefined) continue;
    // The two ways to state expiry exclude each other, so a layer that uses one drops the other.
    if (layer.expiryPolicy !== undefined) merged.timeToLive = merged.timeToIdle = undefined;
    else if (statesExpiry(layer)) merged.expiryPolicy = undefined;
    Object.assign(merged, Object.fromEntries(Object.entries(layer).filter(([, value]) => value !== undefined)));
  }
  return merged;
}

export function statesExpiry({ expiryPolicy, timeToLive, timeToIdle }: CacheOptions): boolean {
  return (expiryPolicy ?? timeToLive ?? timeToIdle) !== undefined;
}
