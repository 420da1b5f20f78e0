/** One cache's numbers at one moment. The counters are this process's, since statistics were switched on. */
export interface CacheSample {
  /** `cache`, with `manager` where several were given, and the labels of the options. */
  labels: Record<string, string>;
  hits: number;
  misses: number;
  puts: number;
  removals: number;
  /** Entries that were dropped for space. Left out for a remote cache, whose server does that unseen. */
  evictions?: number;
  loads: number;
  loadFailures: number;
  loadSeconds: number;
  /** Failed requests to the engine. */
  errors: number;
  /** The number of entries. Left out if the engine did not answer, or was not asked. */
  size?: number;
}

export interface Measure {
  readonly field: Exclude<keyof CacheSample, 'labels'>;
  /** OpenTelemetry's name. Prometheus's follows from it and the unit. */
  readonly name: string;
  readonly description: string;
  readonly kind: 'counter' | 'gauge';
  readonly unit?: 's';
}

function counter(field: Measure['field'], name: string, description: string): Measure {
  return { field, name: `jcache.${name}`, description, kind: 'counter' };
}

export const MEASURES: readonly Measure[] = [
  counter('hits', 'hits', 'Reads that found an entry.'),
  counter('misses', 'misses', 'Reads that found none.'),
  counter('puts', 'puts', 'Entries that were written.'),
  counter('removals', 'removals', 'Entries that were removed on request.'),
  counter('evictions', 'evictions', 'Entries that were dropped for space.'),
  counter('loads', 'loads', 'Runs of a loader or a cached method, failed ones included.'),
  counter('loadFailures', 'load.failures', 'Loads that failed.'),
  { ...counter('loadSeconds', 'load.duration', 'Time spent in loads.'), unit: 's' },
  counter('errors', 'errors', 'Failed requests to the engine.'),
  { field: 'size', name: 'jcache.size', description: 'Entries in the cache.', kind: 'gauge' },
];
