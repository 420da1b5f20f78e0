import { MEASURES, type CacheSample, type Measure } from './measures.js';

export const PROMETHEUS_CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

function nameOf({ name, unit, kind }: Measure): string {
  return `${name.replaceAll('.', '_')}${unit === 's' ? '_seconds' : ''}${kind === 'counter' ? '_total' : ''}`;
}

function labelsOf({ labels }: CacheSample): string {
  const escaped = (text: string): string => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  return Object.entries(labels)
    .map(([name, value]) => `${name}="${escaped(value)}"`)
    .join(',');
}

/** Prometheus's text exposition format. */
export function prometheusText(samples: readonly CacheSample[]): string {
  return MEASURES.flatMap((measure) => {
    const name = nameOf(measure);
    const lines = samples
      .filter((sample) => sample[measure.field] !== undefined)
      .map((sample) => `${name}{${labelsOf(sample)}} ${sample[measure.field]}\n`);
    return [`# HELP ${name} ${measure.description}\n# TYPE ${name} ${measure.kind}\n`, ...lines];
  }).join('');
}
