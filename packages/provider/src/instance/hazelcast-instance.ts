import { IllegalStateError, type Logger } from '@jcache/cache-api';
import type { CacheDefinitions } from '../config/cache-definitions.js';
import { hazelcastDefinitions } from '../config/hazelcast-definitions.js';
import { Config, type ClientConfig } from '../config/model/index.js';
import { executorOf, type IExecutorService } from '../grid/executor/api.js';
import { GridContext } from '../grid/grid-context.js';
import { idGeneratorOf, type FlakeIdGenerator } from '../grid/ids/api.js';
import { getMap, startMaps } from '../grid/map/get-map.js';
import type { IMap, MapOptions } from '../grid/map/types.js';
import { InstanceScope } from '../grid/messaging/instance-scope.js';
import { multiMapOf, type MultiMap } from '../grid/multimap/api.js';
import { queueOf, type IQueue } from '../grid/queue/api.js';
import { topicOf, type ITopic } from '../grid/topic/api.js';
import { executeTransaction, newTransactionContext } from '../grid/transactions/context.js';
import type { TransactionalTask, TransactionContext, TransactionOptions } from '../grid/transactions/types.js';
import { AS_SPRING_DOES, type Backend, type Cluster, type EngineScope } from './backend.js';
import { InProcessBackend } from './in-process-backend.js';

/** @internal */
interface InstanceParts {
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
  /** @internal Settles once the maps that start with a member have their listeners and initial loads. */
  readonly mapsStarted: Promise<unknown> | undefined;
  private readonly dependents = new Set<() => unknown>();
  private ownGrid: GridContext | undefined;
  private ownScope: InstanceScope | undefined;
  private stopping: Promise<void> | undefined;
  private readonly detach: (() => void) | undefined;

  /** @internal */
  constructor(parts: InstanceParts) {
    this.parts = parts;
    this.detach = parts.attachedTo?.onShutdown(() => this.shutdown());
    this.mapsStarted = parts.config instanceof Config ? startMaps(this.grid) : undefined;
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

  /** The map of this name, which holds the same data as a map-backed cache of that name. */
  getMap<K = unknown, V = unknown>(name: string, options?: MapOptions<K, V>): IMap<K, V> {
    return getMap(this.grid, name, options);
  }

  /** The queue of this name. */
  getQueue<E = unknown>(name: string): IQueue<E> {
    return queueOf(this.scope, name);
  }

  /** The topic of this name. */
  getTopic<E = unknown>(name: string): ITopic<E> {
    return topicOf(this.scope, name);
  }

  /** The multimap of this name. */
  getMultiMap<K = unknown, V = unknown>(name: string): MultiMap<K, V> {
    return multiMapOf(this.scope, name);
  }

  /** The generator of Flake ids of this name. */
  getIdGenerator(name: string): FlakeIdGenerator {
    return idGeneratorOf(this.scope, name);
  }

  /** `getIdGenerator`, under the name that it has since Hazelcast 4. */
  getFlakeIdGenerator(name: string): FlakeIdGenerator {
    return this.getIdGenerator(name);
  }

  /** The executor of this name, which runs functions that Node processes register with it. */
  getExecutorService(name: string): IExecutorService {
    return executorOf(this.scope, name);
  }

  /** Runs a task in a transaction over maps, which commits when the task returns and rolls back if it throws. */
  executeTransaction<T>(task: TransactionalTask<T>, options?: TransactionOptions): Promise<T>;
  /** With the options first, as in Hazelcast. */
  executeTransaction<T>(options: TransactionOptions, task: TransactionalTask<T>): Promise<T>;
  async executeTransaction<T>(first: unknown, second?: unknown): Promise<T> {
    const [task, options] = typeof second === 'function' ? [second, first] : [first, second];
    return executeTransaction(this.grid, task as TransactionalTask<T>, options as TransactionOptions | undefined);
  }

  /** A transaction over maps that the caller begins and ends. */
  newTransactionContext(options?: TransactionOptions): TransactionContext {
    return newTransactionContext(this.grid, options);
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
        properties: config.properties,
        connection: backend.connection,
        logger,
        openMapEngine: () => backend.openEngine(AS_SPRING_DOES),
        mapDefinitions: () => this.definitions('map'),
        requireRunning: () => this.requireRunning(),
        onShutdown: (close) => this.onShutdown(close),
      }));
  }

  private get scope(): InstanceScope {
    const { config, backend, attachedTo } = this.parts;
    return (this.ownScope ??= new InstanceScope(this.grid, {
      properties: config.properties,
      ownMember: () => (attachedTo ? undefined : backend.cluster.getMembers().find((member) => member.localMember)),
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
