import { CacheException, checkThat, hasMethods } from '@jcache/cache-api';
import { MEASURES, type CacheSample } from './measures.js';

interface BatchResult {
  observe(instrument: never, value: number, attributes?: Record<string, string>): void;
}

/** The part of OpenTelemetry's `Meter` that is used, so that the types need not be installed. */
export interface OpenTelemetryMeter {
  createObservableCounter(name: string, options: { description: string; unit?: string }): object;
  createObservableGauge(name: string, options: { description: string; unit?: string }): object;
  addBatchObservableCallback(callback: (result: BatchResult) => Promise<void>, instruments: object[]): void;
  removeBatchObservableCallback(callback: (result: BatchResult) => Promise<void>, instruments: object[]): void;
}

export async function globalMeter(): Promise<OpenTelemetryMeter> {
  try {
    return (await import('@opentelemetry/api')).metrics.getMeter('jcache');
  } catch (cause) {
    throw new CacheException('OpenTelemetry could not be loaded. Install @opentelemetry/api, or pass a meter.', {
      code: 'JCACHE_MISSING_PACKAGE',
      cause,
    });
  }
}

const checkMeter = checkThat((value) => hasMethods(value, 'addBatchObservableCallback'), 'an OpenTelemetry Meter');

/** Has a meter read the samples at each of its collections. Gives a function that stops that. */
export function observe(meter: OpenTelemetryMeter, collect: () => Promise<CacheSample[]>): () => void {
  checkMeter(meter, 'toOpenTelemetry: the meter');
  const instruments = MEASURES.map(({ name, kind, description, unit }) =>
    meter[kind === 'counter' ? 'createObservableCounter' : 'createObservableGauge'](name, { description, unit }),
  );
  const report = async (result: BatchResult): Promise<void> => {
    for (const sample of await collect()) {
      MEASURES.forEach(({ field }, index) => {
        const value = sample[field];
        if (value !== undefined) result.observe(instruments[index] as never, value, sample.labels);
      });
    }
  };
  meter.addBatchObservableCallback(report, instruments);
  return () => meter.removeBatchObservableCallback(report, instruments);
}
