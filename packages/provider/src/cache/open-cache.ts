import {
  CompleteConfiguration,
  IllegalArgumentError,
  UnsupportedOperationError,
  ignore,
  type CacheManager,
  type CacheOptions,
  type Clock,
  type Logger,
} from '@jcache/cache-api';
import { isShared, type Engine, type StoreSpec } from '../stores/engine.js';
import { NearCache } from '../stores/near-cache.js';
import type { SharedStore } from '../stores/store.js';
import { registerType } from '../values/types.js';
import { ExpiryRules } from './expiry-rules.js';
import { StoreCache } from './store-cache.js';
import { isClassType } from './type-checks.js';

interface CacheRequest {
  readonly name: string;
  /** Checked and merged. */
  readonly options: CacheOptions;
  readonly expiryIsDefault: boolean;
  /** What `storeByValue` means in process where the options leave it out. */
  readonly byValueByDefault: boolean;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** A cache whose settings an engine can honour, and that has not been opened yet. */
export class CachePlan {
  readonly spec: StoreSpec;
  private readonly configuration: CompleteConfiguration;
  private readonly expiry: ExpiryRules;
  private readonly warned = new Set<string>();

  constructor(
    private readonly engine: Engine,
    private readonly request: CacheRequest,
  ) {
    const { name, options, expiryIsDefault, clock, logger } = request;
    this.refuseUnsupported();
    const storeByValue = isShared(engine) || (options.storeByValue ?? request.byValueByDefault);
    this.configuration = new CompleteConfiguration({ ...options, storeByValue });
    for (const type of [this.configuration.getKeyType(), this.configuration.getValueType()]) {
      if (isClassType(type)) registerType(type as new () => object);
    }
    this.expiry = new ExpiryRules(this.configuration, this.warnOnce);
    this.spec = {
      name,
      options: this.configuration.toOptions(),
      expiry: this.expiry.fixed,
      expiryIsDefault,
      clock,
      logger,
    };
  }

  open(manager: CacheManager, onClose: () => void): StoreCache {
    const { spec, configuration, expiry, warnOnce } = this;
    const { name, clock, logger } = spec;
    const store = this.engine.open(spec);
    try {
      // In process every entry is near already.
      const { nearCache } = isShared(this.engine) ? spec.options : {};
      const nearOptions = nearCache === true ? {} : nearCache || undefined;
      const near = nearOptions && new NearCache(store as SharedStore, nearOptions, spec);
      const nearByValue =
        nearOptions?.storeByValue ?? this.request.options.storeByValue ?? this.request.byValueByDefault;
      const copiesReads = isShared(this.engine) ? near !== undefined && nearByValue : configuration.isStoreByValue();
      const parts = { name, configuration, store, near, copiesReads, expiry, clock, logger, warnOnce };
      return new StoreCache(manager, parts, onClose);
    } catch (error) {
      Promise.resolve(store.close()).catch(ignore);
      throw error;
    }
  }

  private readonly warnOnce = (topic: string, message: string): void => {
    if (this.warned.has(topic)) return;
    this.warned.add(topic);
    this.request.logger.warn(`Cache '${this.request.name}': ${message}`);
  };

  private refuseUnsupported(): void {
    const { name, options } = this.request;
    if (options.storeByValue === false && isShared(this.engine)) {
      throw new UnsupportedOperationError(
        `Cache '${name}' cannot store by reference on ${this.engine.description}. Leave storeByValue out.`,
      );
    }
    if (options.writeBehind && (options.writer === undefined || options.writeThrough === false)) {
      throw new IllegalArgumentError(`Cache '${name}': writeBehind needs a writer, with writeThrough left on.`, {
        code: 'JCACHE_BAD_OPTION',
      });
    }
  }
}
