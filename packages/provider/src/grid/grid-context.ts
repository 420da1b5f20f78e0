import { invalidOption, type Logger } from '@jcache/cache-api';
import type { CacheDefinitions } from '../config/cache-definitions.js';
import type { Config } from '../config/model/index.js';
import type { Engine } from '../stores/engine.js';
import type { Connection } from '../stores/hazelcast/connection/connection.js';

/** What the grid's structures know of their instance. A client that is attached to a member shares that one's. */
export interface GridHost {
  /** The member's config. A client of a remote cluster has the defaults, since its members enforce their own. */
  readonly config: Config;
  /** Those of the instance's own config, be it a member's or a client's. */
  readonly properties: Readonly<Record<string, string>>;
  /** @internal `undefined` in process. */
  readonly connection: Connection | undefined;
  readonly logger: Logger;
  /** The engine whose caches are the instance's maps, and what the config says of them. */
  openMapEngine(): Engine;
  mapDefinitions(): CacheDefinitions;
  /** Throws once the instance is shut down. */
  requireRunning(): void;
  /** Has something closed before the backend goes. Gives a function that cancels that. */
  onShutdown(close: () => unknown): () => void;
}

/** The structures of one instance. */
export class GridContext {
  private readonly structures = new Map<string, unknown>();

  constructor(readonly host: GridHost) {}

  /** The one structure of a kind and name. */
  named<T>(kind: string, name: string, create: () => T): T {
    this.host.requireRunning();
    if (typeof name !== 'string' || name === '')
      throw invalidOption(`The ${kind}'s name`, name, 'a string that is not empty');
    const path = `${kind} ${name}`;
    if (!this.structures.has(path)) this.structures.set(path, create());
    return this.structures.get(path) as T;
  }
}
