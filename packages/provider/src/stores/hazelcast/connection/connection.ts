import { ConfigurationException, MAX_TIMER_MS, ignore, UnsupportedOperationError } from '@jcache/cache-api';
import type { ClientConfig } from '../../../config/model/index.js';
import type { RemoteOptions } from '../../engine.js';
import { Driver, type Call } from '../driver/driver.js';
import type { Serializer } from '../driver/serializer.js';
import { addressesOf } from '../driver/settings.js';
import { assignPartitions } from '../protocol/client-messages.js';
import type { Message, Request } from '../protocol/message.js';
import { Deadlines } from './deadlines.js';
import { connectFailure, requestFailure, timedOut, unavailable, type ConnectFailure } from './failures.js';
import { Subscriptions, type Feed, type GapListener } from './subscriptions.js';

/** Where a request goes: to the owner of a key or of a partition, or to any member. */
type Route = Buffer | number | undefined;

/** A connection to a cluster that comes back by itself, and on which every request has a deadline. */
export class Connection {
  readonly description: string;
  readonly driver: Driver;
  readonly serializer: Serializer;
  readonly requestTimeout: number;
  /** Changes whenever the cluster is a new one, which has nothing that was set up on the last. */
  generation = 0;
  private readonly deadlines: Deadlines;
  private readonly subscriptions: Subscriptions;
  private readonly restartListeners = new Set<() => void>();
  private clusterId: string | undefined;
  private failure: ConnectFailure | undefined;
  private wasLost = false;
  /** Far above the members' own call ids: a lock takes a request with the number of its last for a repeat. */
  private lastNumber = 2 ** 48;
  private keepAlive: NodeJS.Timeout | undefined;
  private onProgress: (isReady: boolean) => void = ignore;

  constructor(
    private readonly config: ClientConfig,
    private readonly options: RemoteOptions,
  ) {
    this.description = `Hazelcast cluster '${config.clusterName}' at ${addressesOf(config).join(', ')}`;
    this.requestTimeout = Math.min(options.requestTimeout, MAX_TIMER_MS);
    this.deadlines = new Deadlines(options.requestTimeout);
    const withDeadline = this.withDeadline.bind(this);
    this.driver = new Driver(config, options, {
      withDeadline,
      onReady: () => this.onProgress(true),
      onRoundFailed: (errors) => {
        this.failure = connectFailure(config, errors);
        this.onProgress(false);
      },
      onLinksChanged: () => this.onLinksChanged(),
    });
    this.serializer = this.driver.serializer;
    this.subscriptions = new Subscriptions(this.driver, this.requestTimeout, withDeadline, options.logger);
  }

  /**
   * Waits for the cluster for up to `timeout`, and closes and fails if it does not come. If it is not `required`, this
   * waits only for the first attempt, and goes on in the background.
   */
  async open(timeout: number, required: boolean): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const outcome = new Promise<void>((resolve) => {
      // A little early, to have closed by then.
      timer = setTimeout(resolve, Math.min(timeout * 0.98, MAX_TIMER_MS));
      this.onProgress = (isReady) => {
        // A new cluster is slow to answer its first request for data, so that is done under this deadline.
        if (isReady)
          void this.driver
            .send(assignPartitions(), -1, timeout)
            .reply.catch(ignore)
            .then(() => resolve());
        else if (!required || this.failure?.refused) resolve();
      };
    });
    await this.driver.start();
    await outcome;
    clearTimeout(timer);
    if (required && !this.driver.isConnected) {
      const { reason, cause, refused } = this.failure ?? connectFailure(this.config, []);
      await this.close();
      if (!refused) throw unavailable(this.description, reason, cause);
      throw new ConfigurationException(`Cannot connect to ${this.description}: ${reason}`, {
        code: 'JCACHE_LOGIN_FAILED',
        cause,
      });
    }
    if (this.options.holdsProcess) this.keepAlive = setInterval(ignore, MAX_TIMER_MS);
  }

  /** For the thread ids that own locks, and for whatever else must not repeat on this connection. */
  uniqueNumber(): number {
    return ++this.lastNumber;
  }

  /** Fails while it is not connected. */
  partitionCount(): number {
    if (!this.driver.isConnected) throw this.offline();
    return this.driver.partitionCount;
  }

  partitionOf(key: Buffer): number {
    return Math.abs(this.driver.partitionHashOf(key)) % this.partitionCount();
  }

  send<T = Message>(request: Request, route?: Route, read?: (reply: Message) => T): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (!this.driver.isConnected) throw this.offline();
      const partition = typeof route === 'object' ? this.partitionOf(route) : (route ?? -1);
      let call: Call<Message> | undefined;
      let isLate = false;
      const timed = {
        onTimeout: (): void => {
          isLate = true;
          call?.forget();
          reject(timedOut(this.description, this.requestTimeout));
        },
      };
      const onReply = (reply: Message): void => {
        this.deadlines.delete(timed);
        try {
          resolve(read ? read(reply) : (reply as T));
        } catch (error) {
          reject(requestFailure(this.description, error));
        }
      };
      const onError = (error: unknown): void => {
        this.deadlines.delete(timed);
        reject(requestFailure(this.description, error));
      };
      const start = (): void => {
        if (isLate) return;
        call = this.driver.send(request, partition, this.requestTimeout);
        call.reply.then(onReply, onError);
      };
      this.deadlines.add(timed);
      if (this.subscriptions.restoring) this.subscriptions.restoring.then(start).catch(onError);
      else start();
    });
  }

  /** Gives a call of the driver's own API the deadline and the errors of a request. */
  withDeadline<T>(work: Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const timed = { onTimeout: () => reject(timedOut(this.description, this.requestTimeout)) };
      this.deadlines.add(timed);
      void work
        .then(resolve, (error: unknown) =>
          reject(this.driver.isConnected ? requestFailure(this.description, error) : this.offline()),
        )
        .finally(() => this.deadlines.delete(timed));
    });
  }

  /** Active when this settles, and after every reconnect. Gives the function that ends it. */
  async subscribe(feeds: readonly Feed[], gaps?: GapListener): Promise<() => Promise<void>> {
    if (!this.driver.isConnected) throw this.offline();
    if (feeds.some((feed) => feed.perMember) && !this.driver.reachesAllData(this.driver.links)) {
      const lack = `The events of an ICache need a connection to each member of ${this.description}`;
      if (!this.config.network.smartRouting) {
        throw new UnsupportedOperationError(`${lack}. Turn smart routing on, or use structure: 'map'.`);
      }
      this.options.logger.warn(`${lack}. Until there is one, listeners miss events and near caches stay empty.`);
    }
    return this.subscriptions.add(feeds, gaps);
  }

  /** Tells of each new cluster, once it takes requests. Gives the function that ends that. */
  onRestart(listener: () => void): () => void {
    this.restartListeners.add(listener);
    return () => void this.restartListeners.delete(listener);
  }

  async close(): Promise<void> {
    clearInterval(this.keepAlive);
    this.subscriptions.close();
    await this.driver.shutdown();
  }

  private offline(): Error {
    if (!this.driver.isRunning) return unavailable(this.description, 'the client was shut down.');
    return unavailable(this.description, this.failure?.reason ?? 'the client is connecting.', this.failure?.cause);
  }

  private onLinksChanged(): void {
    const { clusterId, isRunning, links } = this.driver;
    if (!isRunning) return;
    const isLost = links.length === 0;
    if (!isLost) this.failure = undefined;
    if (isLost !== this.wasLost) this.options.logger.info(`${isLost ? 'Lost' : 'Reconnected to'} ${this.description}.`);
    this.wasLost = isLost;
    if (clusterId !== this.clusterId) {
      this.clusterId = clusterId;
      this.announceRestart(++this.generation);
    }
    this.subscriptions.restore();
  }

  /** The driver first sends its own state to a new cluster. */
  private announceRestart(generation: number): void {
    if (generation !== this.generation || !this.driver.isRunning) return;
    if (this.driver.isConnected) for (const listener of this.restartListeners) listener();
    else setTimeout(() => this.announceRestart(generation), 20).unref();
  }
}
