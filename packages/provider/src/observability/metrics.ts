import {
  ACCESS,
  IllegalArgumentError,
  checkBoolean,
  checkOptions,
  checkThat,
  processWide,
  type Cache,
  type CacheManager,
  type OptionCheck,
} from '@jcache/cache-api';
import type { StoreCache } from '../cache/store-cache.js';
import type { StoreCacheManager } from '../provider/store-cache-manager.js';
import type { CacheSample } from './measures.js';
import { globalMeter, observe, type OpenTelemetryMeter } from './open-telemetry.js';
import { requireOwnManager } from './own-manager.js';
import { PROMETHEUS_CONTENT_TYPE, prometheusText } from './prometheus.js';

/** The options of `enableMetrics`. */
export interface MetricsOptions {
  /** Labels for every sample, such as the application's name. */
  labels?: Readonly<Record<string, string>>;
  /** Whether each collection asks a remote engine for the size of each cache, which on Redis is a scan. Default: true. */
  remoteSize?: boolean;
}

/** The numbers of a manager's caches. Nothing is computed between collections. */
export interface CacheMetrics extends Disposable {
  /** The `Content-Type` of what `toPrometheus` gives. */
  readonly contentType: string;
  /** One sample for each open cache. It resolves while an engine is down, too. */
  collect(): Promise<CacheSample[]>;
  /** The samples as Prometheus's text. */
  toPrometheus(): Promise<string>;
  /** Reports to a meter from now on. With none, to the global meter provider, which must be registered by now. */
  toOpenTelemetry(meter?: OpenTelemetryMeter): Promise<void>;
  /** Stops reporting, and switches off the statistics that it switched on. */
  close(): void;
}

const LABEL_NAME = /^(?!__|cache$|manager$)[a-zA-Z_]\w*$/;

const CHECKS: Record<keyof MetricsOptions, OptionCheck> = {
  labels(value, name) {
    checkThat((labels) => typeof labels === 'object' && labels !== null, 'an object')(value, name);
    for (const [label, text] of Object.entries(value as object)) {
      const valid = "made of letters, digits and _, and neither 'cache' nor 'manager'";
      checkThat(() => LABEL_NAME.test(label), valid)(label, `${name}: a label's name`);
      checkThat(() => typeof text === 'string', 'a string')(text, `${name}: ${label}`);
    }
  },
  remoteSize: checkBoolean,
};

/** For each cache whose statistics are on only for metrics, how many still want them. */
const users = processWide('meteredCaches', () => new WeakMap<Cache, number>());

function retain(cache: StoreCache): void {
  if (!users.has(cache) && cache.getConfiguration().isStatisticsEnabled()) return;
  users.set(cache, (users.get(cache) ?? 0) + 1);
  cache.setStatisticsEnabled(true);
}

function release(cache: StoreCache): void {
  const count = users.get(cache) ?? 0;
  if (count > 1) users.set(cache, count - 1);
  else if (users.delete(cache)) cache.setStatisticsEnabled(false);
}

/** A Generic manager may hand out caches that another library made. */
const isOwn = (cache: Cache): cache is StoreCache => ACCESS in cache && !cache.isClosed();

async function sampleOf(cache: StoreCache, labels: CacheSample['labels'], remoteSize: boolean): Promise<CacheSample> {
  const { local } = cache[ACCESS];
  const size = local || remoteSize ? await cache.size().catch(() => undefined) : undefined;
  const { evictions, totalLoadTime, ...counters } = cache.getStatistics().toJSON();
  return {
    labels: { ...labels, cache: cache.getName() },
    ...counters,
    loadSeconds: totalLoadTime / 1e6,
    ...(local && { evictions }),
    ...(size !== undefined && { size }),
  };
}

function sourcesOf(given: unknown): { manager: StoreCacheManager; labels: CacheSample['labels'] }[] {
  const isRecord = given != null && [Object.prototype, null].includes(Object.getPrototypeOf(given) as object);
  if (!isRecord) return [{ manager: requireOwnManager(given, 'enableMetrics: the manager'), labels: {} }];
  if (Object.keys(given).length === 0) throw new IllegalArgumentError('enableMetrics needs at least one manager.');
  return Object.entries(given).map(([name, manager]) => ({
    manager: requireOwnManager(manager, `enableMetrics: the manager '${name}'`),
    labels: { manager: name },
  }));
}

/** Switches on the statistics of a manager's caches, those that open later too. Several managers go in by name. */
export function enableMetrics(
  managers: CacheManager | Readonly<Record<string, CacheManager>>,
  options: MetricsOptions = {},
): CacheMetrics {
  checkOptions(options, CHECKS, 'enableMetrics');
  const { labels: common, remoteSize = true } = options;
  const sources = sourcesOf(managers);
  const stops = sources.map(({ manager }) => manager.watchCaches((cache) => isOwn(cache) && retain(cache)));

  const collect = (): Promise<CacheSample[]> =>
    Promise.all(
      sources.flatMap(({ manager, labels }) =>
        manager
          .openCaches()
          .filter(isOwn)
          .map((cache) => sampleOf(cache, { ...common, ...labels }, remoteSize)),
      ),
    );
  const close = (): void => {
    for (const stop of stops.splice(0)) stop();
    for (const { manager } of sources.splice(0)) manager.openCaches().filter(isOwn).forEach(release);
  };
  return {
    contentType: PROMETHEUS_CONTENT_TYPE,
    collect,
    toPrometheus: async () => prometheusText(await collect()),
    async toOpenTelemetry(meter) {
      const chosen = meter ?? (await globalMeter());
      if (sources.length > 0) stops.push(observe(chosen, collect));
    },
    close,
    [Symbol.dispose]: close,
  };
}
