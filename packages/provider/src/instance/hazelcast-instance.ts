import { IllegalStateError, type Logger } from '@jcache/cache-api';
import type { CacheDefinitions } from '../config/cache-definitions.js';
import { hazelcastDefinitions } from '../config/hazelcast-definitions.js';
import { Config, type ClientConfig } from '../config/model/index.js';
import { GridContext } from '../grid/grid-context.js';
import { AS_SPRING_DOES, type Backend, type Cluster, type EngineScope } from './backend.js';
import { InProcessBackend } from './in-process-backend.js';

/** @internal */
export interface InstanceParts {
  readonly name: string;
  readonly config: Config | ClientConfig;
  readonly backend: Backend;
  /** The member of this process whose backend a client uses. */
  readonly attachedTo?: HazelcastInstance;
  readonly logger: Logger;
}

/** A member or a client. `Hazelcast` and `HazelcastClient` make them. */
export class HazelcastInstance {
  /** @internal */
  readonly parts: InstanceParts;
  private readonly dependents = new Set<() => unknown>();
  private ownGrid: GridContext | undefined;
  private stopping: Promise<void> | undefined;
  private readonly detach: (() => void) | undefined;

  /** @internal */
  constructor(parts: InstanceParts) {
    this.parts = parts;
    this.detach = parts.attachedTo?.onShutdown(() => this.shutdown());
  }

  getName(): string {
    return this.parts.name;
  }

  /** The settings that it was started with. Changing them has no effect. */
  getConfig(): Config | ClientConfig {
    return this.parts.config;
  }

  getCluster(): Cluster {
    return this.parts.backend.cluster;
  }

  isRunning(): boolean {
    return this.stopping === undefined;
  }

  /** Closes the cache managers that run on it, and ends it. */
  shutdown(): Promise<void> {
    return (this.stopping ??= this.stop());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.shutdown();
  }

  /** @internal Has something closed before the backend goes. Gives a function that cancels that. */
  onShutdown(close: () => unknown): () => void {
    this.requireRunning();
    this.dependents.add(close);
    return () => void this.dependents.delete(close);
  }

  /** @internal What its config, or that of the member it is attached to, says about caches. */
  definitions(structure: EngineScope['structure']): CacheDefinitions {
    const { config, backend, attachedTo, logger } = this.parts;
    const inProcess = backend instanceof InProcessBackend;
    return attachedTo?.definitions(structure) ?? hazelcastDefinitions(config, { structure, inProcess, logger });
  }

  /** @internal */
  requireRunning(): void {
    if (this.isRunning()) return;
    throw new IllegalStateError(`The Hazelcast instance '${this.parts.name}' has been shut down. Start another.`, {
      code: 'JCACHE_CLOSED',
    });
  }

  /** @internal */
  get grid(): GridContext {
    this.requireRunning();
    const { config, backend, attachedTo, logger } = this.parts;
    return (this.ownGrid ??=
      attachedTo?.grid ??
      new GridContext({
        config: config instanceof Config ? config : new Config(),
        connection: backend.connection,
        logger,
        openMapEngine: () => backend.openEngine(AS_SPRING_DOES),
        mapDefinitions: () => this.definitions('map'),
        requireRunning: () => this.requireRunning(),
        onShutdown: (close) => this.onShutdown(close),
      }));
  }

  private async stop(): Promise<void> {
    // A dependent that asks for the shutdown in turn must find it under way.
    await Promise.resolve();
    this.detach?.();
    await Promise.allSettled([...this.dependents].map(async (close) => close()));
    if (this.parts.attachedTo === undefined) await this.parts.backend.shutdown();
  }
}
