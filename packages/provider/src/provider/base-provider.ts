import {
  OptionalFeature,
  checkOneOf,
  checkPositiveDuration,
  checkThat,
  didYouMean,
  hasMethods,
  IllegalArgumentError,
  invalidOption,
  processLogger,
  requireLogger,
  systemClock,
  toMillis,
  type Awaitable,
  type CacheManager,
  type CachingProvider,
  type Clock,
  type Logger,
  type OptionCheck,
  type Properties,
} from '@jcache/cache-api';
import { DEFAULT_START, type StartOptions } from '../instance/starting.js';
import type { Backing } from './backing.js';
import { StoreCacheManager } from './store-cache-manager.js';

export const checkClock = checkThat((value) => hasMethods(value, 'now'), 'an object with now()');
export const checkLogger: OptionCheck = (value) => void requireLogger(value as Logger);
export const checkText = checkThat((value) => typeof value === 'string', 'a string');

const PROPERTY_CHECKS: Record<string, OptionCheck> = {
  'jcache.clock': checkClock,
  'jcache.logger': checkLogger,
  'jcache.request.timeout': checkPositiveDuration,
  'jcache.connect.timeout': checkPositiveDuration,
  'jcache.namespace': checkText,
  'jcache.prefix': checkText,
};

/** JSR-107's rules for a provider: one manager for each URI, until that manager closes. */
export abstract class BaseProvider implements CachingProvider {
  private readonly managers = new Map<string, StoreCacheManager>();

  abstract getDefaultURI(): string;

  /** Starts what the manager of a URI runs on. */
  abstract backingFor(uri: string, properties: Properties, options: StartOptions): Awaitable<Backing>;

  protected abstract get storesByReference(): boolean;

  async getCacheManager(uri?: string | URL | null, properties?: Properties | null): Promise<CacheManager> {
    const key = this.keyOf(uri);
    const manager = this.managers.get(key) ?? this.newManager(key, properties ?? this.getDefaultProperties());
    try {
      await manager.started();
      return manager;
    } catch (error) {
      await manager.close();
      throw error;
    }
  }

  getDefaultProperties(): Properties {
    return Object.freeze({});
  }

  isSupported(feature: OptionalFeature): boolean {
    checkOneOf(Object.keys(OptionalFeature))(feature, 'The feature');
    return this.storesByReference;
  }

  async close(...uri: [(string | URL | null)?]): Promise<void> {
    const managers = uri.length === 0 ? [...this.managers.values()] : [this.managers.get(this.keyOf(uri[0]))];
    await Promise.all(managers.map((manager) => manager?.close()));
  }

  private keyOf(uri: string | URL | null | undefined): string {
    if (uri == null || typeof uri === 'string' || uri instanceof URL) return String(uri ?? this.getDefaultURI());
    throw invalidOption('The URI', uri, 'a string or a URL');
  }

  private newManager(uri: string, given: Properties): StoreCacheManager {
    if (typeof given !== 'object') throw invalidOption('The properties', given, 'an object');
    const properties = Object.freeze(given instanceof Map ? (Object.fromEntries(given) as Properties) : { ...given });
    checkOwnProperties(properties);
    const logger = (properties['jcache.logger'] as Logger | undefined) ?? processLogger;
    const options: StartOptions = {
      ...DEFAULT_START,
      logger,
      requestTimeout: toMillis(properties['jcache.request.timeout'] ?? DEFAULT_START.requestTimeout, 'The timeout'),
      connectTimeout: toMillis(properties['jcache.connect.timeout'] ?? DEFAULT_START.connectTimeout, 'The timeout'),
    };
    const manager: StoreCacheManager = new StoreCacheManager({
      provider: () => this,
      uri,
      properties,
      logger,
      clock: (properties['jcache.clock'] as Clock | undefined) ?? systemClock,
      start: () => this.backingFor(uri, properties, options),
      onClose: () => this.managers.get(uri) === manager && this.managers.delete(uri),
    });
    this.managers.set(uri, manager);
    return manager;
  }
}

/** Other names are free, since a config file may use any as a variable. */
function checkOwnProperties(properties: Properties): void {
  const known = Object.keys(PROPERTY_CHECKS);
  for (const [name, value] of Object.entries(properties)) {
    if (!name.startsWith('jcache.') || value === undefined) continue;
    if (known.includes(name)) PROPERTY_CHECKS[name](value, `The property ${name}`);
    else {
      const message = `Unknown property '${name}'.${didYouMean(name, known)} Valid: ${known.join(', ')}.`;
      throw new IllegalArgumentError(message, { code: 'JCACHE_UNKNOWN_OPTION' });
    }
  }
}
