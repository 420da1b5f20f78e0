import type { CacheStatistics, StatisticsSnapshot } from '@jcache/cache-api';

const zeroes = (): StatisticsSnapshot => ({
  hits: 0,
  misses: 0,
  puts: 0,
  removals: 0,
  evictions: 0,
  loads: 0,
  loadFailures: 0,
  totalLoadTime: 0,
  errors: 0,
});

const per = (total: number, count: number): number => (count === 0 ? 0 : total / count);

export class Statistics implements CacheStatistics {
  enabled = false;
  private counts = zeroes();
  private times = { get: 0, put: 0, remove: 0 };

  /** The moment to pass to the methods below. Reading the clock costs as much as a hit, so it is spared when off. */
  start(): number {
    return this.enabled ? performance.now() : 0;
  }

  recordGets(hits: number, misses: number, start: number): void {
    if (!this.enabled) return;
    this.counts.hits += hits;
    this.counts.misses += misses;
    this.times.get += microsecondsSince(start);
  }

  recordGet(hit: boolean, start: number): void {
    this.recordGets(hit ? 1 : 0, hit ? 0 : 1, start);
  }

  recordPuts(count: number, start: number): void {
    if (!this.enabled || count === 0) return;
    this.counts.puts += count;
    this.times.put += microsecondsSince(start);
  }

  recordRemovals(count: number, start: number): void {
    if (!this.enabled || count === 0) return;
    this.counts.removals += count;
    this.times.remove += microsecondsSince(start);
  }

  recordLoad(failed: boolean, start: number): void {
    if (!this.enabled) return;
    this.counts.loads++;
    if (failed) this.counts.loadFailures++;
    this.counts.totalLoadTime += microsecondsSince(start);
  }

  record(counter: 'evictions' | 'errors'): void {
    if (this.enabled) this.counts[counter]++;
  }

  getCacheHits(): number {
    return this.counts.hits;
  }

  getCacheMisses(): number {
    return this.counts.misses;
  }

  getCacheGets(): number {
    return this.counts.hits + this.counts.misses;
  }

  getCacheHitPercentage(): number {
    return per(100 * this.counts.hits, this.getCacheGets());
  }

  getCacheMissPercentage(): number {
    return per(100 * this.counts.misses, this.getCacheGets());
  }

  getCachePuts(): number {
    return this.counts.puts;
  }

  getCacheRemovals(): number {
    return this.counts.removals;
  }

  getCacheEvictions(): number {
    return this.counts.evictions;
  }

  getAverageGetTime(): number {
    return per(this.times.get, this.getCacheGets());
  }

  getAveragePutTime(): number {
    return per(this.times.put, this.counts.puts);
  }

  getAverageRemoveTime(): number {
    return per(this.times.remove, this.counts.removals);
  }

  getCacheLoads(): number {
    return this.counts.loads;
  }

  getCacheLoadFailures(): number {
    return this.counts.loadFailures;
  }

  getAverageLoadTime(): number {
    return per(this.counts.totalLoadTime, this.counts.loads);
  }

  getCacheErrors(): number {
    return this.counts.errors;
  }

  clear(): void {
    this.counts = zeroes();
    this.times = { get: 0, put: 0, remove: 0 };
  }

  toJSON(): StatisticsSnapshot {
    return { ...this.counts };
  }
}

/** A start of 0 is from before the statistics were switched on. */
function microsecondsSince(start: number): number {
  return start === 0 ? 0 : Math.max(0, performance.now() - start) * 1000;
}
