import type { Properties } from '@jcache/cache-api';
import { FLAG, relaxed, type ConfigNode } from '../document/node.js';
import { SCHEMA } from '../document/xml.js';
import { oneOf, whole } from '../model/fields.js';
import { isPattern, matchPattern } from '../model/patterns.js';
import type { Warn } from '../origin.js';
import { MAX_DEPTH } from '../source/limits.js';
import { SUFFIX_MS } from '../values.js';
import { lookUp } from '../variables/variables.js';
import { CacheFile, CacheSettings, quantity } from './cache-file.js';

const CACHE = /^(local|replicated|distributed|invalidation|scattered)cache(configuration)?$/;
const LIMIT = whole(undefined, -1, Infinity);
const TIME = quantity('-1, milliseconds, or a time such as 30s or 5m', { '': 1, ...SUFFIX_MS });
const BYTES = quantity('-1, bytes, or a size such as 500KB or 1.5GiB', {
  ...{ '': 1, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, tb: 1e12, k: 1e3, m: 1e6, g: 1e9, t: 1e12 },
  ...{ kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30, tib: 2 ** 40 },
});
const STRATEGY = oneOf(['REMOVE', 'NONE', 'MANUAL', 'EXCEPTION', 'LRU', 'LIRS', 'FIFO', 'UNORDERED']);
const MEASURE = oneOf(['COUNT', 'MEMORY']);
const STORAGE = oneOf(['HEAP', 'OBJECT', 'BINARY', 'OFF_HEAP']);
/** The last version in which `default-cache` gives undeclared names their settings. */
const LAST_WITH_DEFAULTS = 9;

/** Infinispan's `${first,second:default}`, where `env.NAME` is an environment variable. */
export function infinispanVariable(expression: string, properties: Properties): string | undefined {
  const colon = expression.indexOf(':');
  const names = (colon < 0 ? expression : expression.slice(0, colon)).split(',');
  const values = names.map((name) => lookUp(name, properties) ?? lookUp(name.replace(/^env\./, ''), {}));
  return values.find((value) => value !== undefined) ?? (colon < 0 ? undefined : expression.slice(colon + 1));
}

/** Any negative number means no limit. */
function limitOf(node: ConfigNode, type: typeof TIME): number | undefined {
  return /^-\d+$/.test(node.text) ? undefined : Math.ceil(node.as(type));
}

/** One of the elements that have bounded a cache over the versions: `<eviction>`, `<object>`, `<memory>`… */
function readBound(settings: CacheSettings, node: ConfigNode, warn: Warn): void {
  const size = node.child('size');
  const inBytes = node.child('type', 'eviction')?.as(MEASURE) === 'MEMORY';
  settings
    .read(
      'maxEntries',
      node.child('max-count', 'max-entries') ?? (inBytes ? undefined : size),
      (count) => limitOf(count, LIMIT) || Infinity,
    )
    .read(
      'maxBytes',
      node.child('max-size') ?? (inBytes ? size : undefined),
      (bytes) => limitOf(bytes, BYTES) || undefined,
    );
  const strategy = node.child('strategy', 'when-full');
  const name = strategy?.as(STRATEGY);
  if (name === 'LRU' || name === 'FIFO') settings.set('evictionPolicy', name, strategy);
  if (name === 'EXCEPTION' || name === 'MANUAL') warn(strategy!.origin, 'has no effect: a full cache evicts entries.');
}

function readMemory(settings: CacheSettings, memory: ConfigNode, warn: Warn): void {
  const forms = memory.all('object', 'binary', 'off-heap');
  for (const node of [memory, ...forms]) readBound(settings, node, warn);
  const source = memory.child('storage') ?? forms[0];
  const storage = source && (source.is('storage') ? source.as(STORAGE) : STORAGE.scalar.parse(source.name));
  if (storage) settings.set('storeByValue', storage === 'BINARY' || storage === 'OFF_HEAP', source);
  if (storage === 'OFF_HEAP') warn(source.origin, 'is kept on the heap: there is no off-heap storage.');
}

function readEncoding(settings: CacheSettings, encoding: ConfigNode): void {
  const mediaType = encoding.settle().child('media-type') ?? encoding.child('value')?.child('media-type');
  settings.read('storeByValue', mediaType, ({ text }) => !text.startsWith('application/x-java-object'));
}

function readCache(settings: CacheSettings, node: ConfigNode, warn: Warn): CacheSettings {
  const expiration = node.child('expiration');
  // Neither changes what a read sees.
  node.skip('simple-cache');
  expiration?.skip('interval');
  settings
    .read('timeToLive', expiration?.child('lifespan'), (time) => limitOf(time, TIME))
    .read('timeToIdle', expiration?.child('max-idle'), (time) => limitOf(time, TIME))
    .read('statistics', node.child('statistics'), (flag) => flag.as(FLAG));
  for (const eviction of node.all('eviction')) readBound(settings, eviction, warn);
  for (const encoding of node.all('encoding')) readEncoding(settings, encoding);
  for (const memory of node.all('memory')) readMemory(settings, memory, warn);
  if (!relaxed(node.name).startsWith('local')) {
    node.skip('mode', 'owners', 'segments', 'remote-timeout');
    warn(node.origin, 'is local to this process: Infinispan files run on the in-process engine.');
  }
  return settings;
}

/** The caches and templates by name. YAML has them as `caches: { name: { localCache: … } }`. */
function declarationsOf(container: ConfigNode): Map<string, ConfigNode> {
  const cachesIn = (owner: ConfigNode): ConfigNode[] => owner.select(({ name }) => CACHE.test(relaxed(name)));
  const wrappers = container.all('caches');
  const declarations = new Map<string, ConfigNode>();
  const add = (name: string, node: ConfigNode): void => {
    if (declarations.has(name)) throw node.fault(`declares '${name}' a second time. Keep one of them.`);
    declarations.set(name, node);
  };
  for (const node of [container, ...wrappers].flatMap(cachesIn)) add(node.required('name').text, node);
  for (const entry of wrappers.flatMap((wrapper) => wrapper.select(({ kind }) => kind === 'key'))) {
    for (const node of cachesIn(entry)) add(entry.name, node);
  }
  return declarations;
}

/** Reads the caches of an `<infinispan>` file, for versions 7 and later. */
export function readInfinispan(root: ConfigNode, warn: Warn): CacheFile {
  const file = new CacheFile();
  const container = root.child('cache-container');
  if (!container) return file;
  container.skip('name', 'statistics');
  const declarations = declarationsOf(container);
  const read = new Map<string, CacheSettings>();

  function settingsOf(name: string, depth = 0): CacheSettings {
    if (read.has(name)) return read.get(name)!;
    const node = declarations.get(name)!;
    const parent = node.child('configuration');
    if (depth > MAX_DEPTH) throw node.fault(`inherits from itself, or through more than ${MAX_DEPTH} templates.`);
    if (parent && !declarations.has(parent.text)) throw parent.invalid('the name of a cache or template in this file');
    const base = parent ? settingsOf(parent.text, depth + 1).derive() : new CacheSettings().set('maxEntries', Infinity);
    read.set(name, readCache(base, node, warn));
    return base;
  }

  const patterns = Object.create(null) as Record<string, CacheSettings>;
  for (const [name, node] of declarations) {
    const settings = settingsOf(name);
    if (isPattern(name)) patterns[name] = settings.derive(name);
    else if (!relaxed(node.name).endsWith('configuration')) file.declare(name, settings);
  }
  const reference = container.child('default-cache');
  file.defaultCache = reference;
  const defaults = reference && read.get(reference.text)?.derive(reference.text);
  if (reference && !defaults) warn(reference.origin, 'names a cache that is not declared, and has no effect.');
  const version = Number(/urn:infinispan:config:(\d+)/.exec(root.value(SCHEMA) ?? '')?.[1]);
  file.fallback = (name) => matchPattern(patterns, name) ?? (version <= LAST_WITH_DEFAULTS ? defaults : undefined);
  return file;
}
