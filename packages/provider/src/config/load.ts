import { processLogger, run, wait, type Awaitable, type Steps } from '@jcache/cache-api';
import type { ConfigNode } from './document/node.js';
import { parseFile, type Syntax } from './document/parse.js';
import type { ClientConfig } from './model/client-config.js';
import type { Config } from './model/config.js';
import { warningOnce, type Warn } from './origin.js';
import type { CacheFile } from './readers/cache-file.js';
import { readEhcache2 } from './readers/ehcache2.js';
import { readEhcache3 } from './readers/ehcache3.js';
import { recognise, type Format } from './readers/format.js';
import { readClient } from './readers/hazelcast-client.js';
import { Importer } from './readers/hazelcast-imports.js';
import { readMember } from './readers/hazelcast-member.js';
import { infinispanVariable, readInfinispan } from './readers/infinispan.js';
import { MAX_SIZE, tooLarge } from './source/limits.js';
import { locate, nameOf, type Location } from './source/locate.js';
import { readBytes } from './source/read.js';
import type { SpringEnvironment } from './spring/environment.js';
import { environmentOf, type SpringEnvironmentOptions } from './spring/load-environment.js';
import { Variables, lookUp } from './variables/variables.js';

export { findDefaultConfig, isConfigLocation } from './source/locate.js';

/** `properties` give `${name}` its value before the environment does; `profiles` matter only to a Spring file. */
export interface LoadConfigOptions extends SpringEnvironmentOptions {
  /** Warns of an import at a URL, in place of downloading it. */
  localImportsOnly?: boolean;
}

type Content =
  | { kind: 'member'; config: Config }
  | { kind: 'client'; config: ClientConfig }
  | { kind: 'caches'; definitions: CacheFile }
  | { kind: 'spring'; environment: SpringEnvironment };

export type LoadedConfig = Content & {
  format: Format;
  syntax: Syntax;
  /** The path or URL, fit for a message. */
  location: string;
  /** What replacers gave, which must stay out of any output. */
  secrets: ReadonlySet<string>;
};

const READERS: Record<Exclude<Format, 'spring'>, (root: ConfigNode, warn: Warn) => Content> = {
  hazelcast: (root, warn) => ({ kind: 'member', config: readMember(root, warn) }),
  'hazelcast-client': (root, warn) => ({ kind: 'client', config: readClient(root, warn) }),
  ehcache2: (root, warn) => ({ kind: 'caches', definitions: readEhcache2(root, warn) }),
  ehcache3: (root, warn) => ({ kind: 'caches', definitions: readEhcache3(root, warn) }),
  infinispan: (root, warn) => ({ kind: 'caches', definitions: readInfinispan(root, warn) }),
};

/**
 * Reads a config of any format from a location, a path or its bytes, and warns of what no engine honours. It starts
 * nothing, and gives a promise only if it or an import is at an http(s) URL.
 */
export function loadConfig(
  source: string | URL | Uint8Array,
  options: LoadConfigOptions = {},
): Awaitable<LoadedConfig> {
  return run(
    source instanceof Uint8Array ? interpret(Buffer.from(source), undefined, options) : load(locate(source), options),
  );
}

function* load(location: Location, options: LoadConfigOptions): Steps<LoadedConfig> {
  return yield* interpret(yield* wait(readBytes(location)), location, options);
}

function* interpret(bytes: Buffer, location: Location | undefined, options: LoadConfigOptions): Steps<LoadedConfig> {
  const { properties = {}, logger = processLogger } = options;
  const file = location === undefined ? 'the given config' : nameOf(location);
  if (bytes.length > MAX_SIZE) throw tooLarge(file);
  const warn = warningOnce((message) => logger.warn(message));
  const parsed = parseFile(bytes, file, warn);
  const { format, root } = recognise(parsed, file);
  const variables = new Variables(
    (name) => (format === 'infinispan' ? infinispanVariable : lookUp)(name, properties),
    warn,
  );
  const facts = { format, syntax: parsed.syntax, location: file, secrets: variables.secrets };
  if (format === 'spring') {
    return { ...facts, kind: 'spring', environment: environmentOf(options, { file, documents: parsed.roots }) };
  }

  variables.strict = format === 'ehcache3';
  if (format.startsWith('hazelcast')) {
    const importer = new Importer(format, variables, warn, bytes.length, options.localImportsOnly);
    yield* importer.expand(root, [location ?? file]);
  } else variables.replaceIn(root);
  const content = READERS[format](root, warn);
  parsed.roots[0].reportUnread(warn);
  return { ...facts, ...content };
}
