import type { Logger } from '@jcache/cache-api';
import { hazelcastDefinitions } from '@jcache/provider/config/hazelcast-definitions';
import { joinsCluster } from '@jcache/provider/config/join';
import { loadConfig, type LoadedConfig } from '@jcache/provider/config/load';
import { warningOnce } from '@jcache/provider/config/origin';
import { cachesOf } from './caches.js';
import { describeClient, describeMember } from './hazelcast.js';
import type { ConfigReport } from './report.js';
import { describeEngine, describeProperties, followSpring } from './spring.js';

interface Description {
  readonly location: string;
  /** What the file itself says. */
  readonly own: ConfigReport;
  /** The same, but for a Spring file what its engine and that engine's config make of it. */
  readonly effective: ConfigReport;
  readonly secrets: readonly string[];
}

function describeContent(
  loaded: Exclude<LoadedConfig, { kind: 'spring' }>,
  names: string[],
  logger: Logger,
): ConfigReport {
  if (loaded.kind === 'caches') {
    const { definitions, format } = loaded;
    const { defaultCache } = definitions;
    return {
      settings:
        format === 'infinispan'
          ? [{ name: 'defaultCache', value: defaultCache?.text ?? null, origin: defaultCache?.origin }]
          : [],
      caches: cachesOf(definitions, names, format === 'ehcache2'),
    };
  }
  // For the warnings about what the engine that this file would run on cannot honour.
  const inProcess = loaded.kind === 'member' && !joinsCluster(loaded.config);
  hazelcastDefinitions(loaded.config, { structure: 'map', inProcess, logger });
  return loaded.kind === 'member' ? describeMember(loaded.config, names) : describeClient(loaded.config, names);
}

function withFormat({ format, location }: LoadedConfig, report: ConfigReport, name = 'format'): ConfigReport {
  return {
    ...report,
    settings: [{ name, value: format, origin: { file: location, element: '' } }, ...report.settings],
  };
}

/** A file's settings, and those of some further names. Of URLs, only `file` itself is downloaded. */
export async function describeConfig(
  file: string,
  names: string[],
  properties: Record<string, string>,
  logger: Logger,
): Promise<Description> {
  const options = { properties, logger, localImportsOnly: true };
  const loaded = await loadConfig(file, options);
  const { location } = loaded;
  if (loaded.kind !== 'spring') {
    const own = withFormat(loaded, describeContent(loaded, [...new Set(names)], logger));
    return { location, own, effective: own, secrets: [...loaded.secrets] };
  }
  const { followed, ...plan } = await followSpring(loaded, options, warningOnce(logger.warn));
  const wanted = [...new Set([...plan.spring.cacheNames, ...names])];
  const named = followed && withFormat(followed, describeContent(followed, wanted, logger), 'configFormat');
  return {
    location,
    own: withFormat(loaded, describeProperties(plan.spring, names)),
    effective: withFormat(loaded, describeEngine(plan, names, named)),
    secrets: [...(followed?.secrets ?? [])],
  };
}
