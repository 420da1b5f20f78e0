/** A cache's counters in this process, under the names of Java's `CacheStatisticsMXBean`. The view is live. */
export interface CacheStatistics {
  getCacheHits(): number;
  getCacheMisses(): number;
  getCacheGets(): number;
  /** From 0 to 100. */
  getCacheHitPercentage(): number;
  getCacheMissPercentage(): number;
  getCachePuts(): number;
  getCacheRemovals(): number;
  /** Entries that were dropped for space. */
  getCacheEvictions(): number;
  /** In microseconds, without the time spent loading. */
  getAverageGetTime(): number;
  getAveragePutTime(): number;
  getAverageRemoveTime(): number;
  /** Runs of a loader or a decorated method that filled a miss, failed ones included. */
  getCacheLoads(): number;
  getCacheLoadFailures(): number;
  getAverageLoadTime(): number;
  /** Failed requests to the engine. */
  getCacheErrors(): number;
  /** Sets every counter to zero. */
  clear(): void;
  /** The counters as plain data. */
  toJSON(): StatisticsSnapshot;
}

/** A cache's counters at one moment. Times are in microseconds. */
export interface StatisticsSnapshot {
  hits: number;
  misses: number;
  puts: number;
  removals: number;
  evictions: number;
  loads: number;
  loadFailures: number;
  totalLoadTime: number;
  errors: number;
}
