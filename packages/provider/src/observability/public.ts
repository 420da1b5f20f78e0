export { checkHealth, type CacheHealth } from './health.js';
export { enableMetrics, type CacheMetrics, type MetricsOptions } from './metrics.js';
export type { CacheSample } from './measures.js';
export type { OpenTelemetryMeter } from './open-telemetry.js';
