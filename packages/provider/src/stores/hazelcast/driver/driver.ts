// hazelcast-client, adjusted so that it reconnects for ever and none of its sockets and timers holds the process.
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import { MAX_TIMER_MS, ignore } from '@jcache/cache-api';
import type { ClientConfig } from '../../../config/model/index.js';
import type { RemoteOptions } from '../../engine.js';
import type { Message, Request } from '../protocol/message.js';
import { fromFrames, toFrames } from './frames.js';
import { internals, type DriverClient, type DriverMember, type Link, type RepeatingTask } from './internals.js';
import { Serializer } from './serializer.js';
import { driverConfig, driverProperties, HEARTBEAT_INTERVAL } from './settings.js';

export type { DriverMember, Link };

interface DriverHooks {
  /** The first member list has come, and each member has been tried. */
  onReady(): void;
  /** Every address was tried in vain. */
  onRoundFailed(errors: readonly unknown[]): void;
  /** A connection to a member was made or lost. */
  onLinksChanged(): void;
  withDeadline<T>(work: Promise<T>): Promise<T>;
}

/** A request on its way. */
export interface Call<T> {
  readonly reply: Promise<T>;
  /** Drops what the driver keeps for it: its reply, or its events. */
  forget(): void;
}

/** The task's first timer starts its second. */
function unrefTask(task: RepeatingTask | undefined): void {
  if (task === undefined) return;
  let interval = task.intervalId?.unref();
  task.timeoutId.unref();
  Object.defineProperty(task, 'intervalId', {
    get: () => interval,
    set: (timer: NodeJS.Timeout) => (interval = timer.unref()),
  });
}

/**
 * After a failed write the driver destroys the socket, hears no more of it, and keeps the link. It may then try that
 * link again without a pause, so that no timer of the process ever runs.
 */
function closeOnFailedWrite(link: Link): void {
  const { writer } = link;
  const close = writer.close.bind(writer);
  writer.close = (cause) => {
    close(cause);
    link.close('A write failed.', cause);
  };
}

export class Driver {
  readonly serializer: Serializer;
  private readonly client: DriverClient;
  private readonly sockets = new Set<Socket>();

  constructor(
    private readonly config: ClientConfig,
    private readonly options: RemoteOptions,
    private readonly hooks: DriverHooks,
  ) {
    this.client = new internals.Client(driverConfig(config, options));
    this.serializer = new Serializer(this.client, hooks.withDeadline);
  }

  /** Starts to connect. */
  async start(): Promise<void> {
    const { connectionManager: manager, clusterService, invocationService, partitionService } = this.client;
    manager.authenticationTimeout = this.attemptTimeout;
    manager.triggerConnect = ({ host, port }) => this.openSocket(host, port);
    // A restarted cluster may have another count.
    partitionService.checkAndSetPartitionCount = (count) => (partitionService.partitionCount = count) > 0;
    this.retryForEver();
    this.excuseBlockedEventLoop();
    manager.on('connectionAdded', closeOnFailedWrite);
    manager.on('connectionRemoved', (link: Link) => this.dropEventHandlers(link));
    await this.client.init();
    unrefTask(manager.heartbeatManager.task);
    unrefTask(invocationService.cleanResourcesTask);
    for (const event of ['connectionAdded', 'connectionRemoved']) manager.on(event, this.hooks.onLinksChanged);

    // After a start in the background, the driver would stay with its first member.
    void clusterService.initialListFetched.promise.then(async () => {
      await manager.connectToAllClusterMembers();
      const task = manager.reconnectToMembersTask;
      if (this.isRunning) unrefTask(task);
      else clearTimeout(task?.timeoutId);
      this.hooks.onReady();
      if (!this.config.network.smartRouting) return;
      // It would look for members only once a second, and their events would be missed meanwhile.
      const connectToOthers = (): void => manager.reconnectToMembers();
      manager.on('connectionAdded', connectToOthers);
      clusterService.addMembershipListener({ memberAdded: connectToOthers });
    });
  }

  get isRunning(): boolean {
    return this.client.lifecycleService.isRunning();
  }

  get isConnected(): boolean {
    return this.client.connectionRegistry.checkIfInvocationAllowed() === null;
  }

  get clusterId(): string | undefined {
    return this.client.connectionManager.clusterId?.toString();
  }

  get links(): Link[] {
    return this.client.connectionRegistry.getConnections();
  }

  /** 0 until the first connection. */
  get partitionCount(): number {
    return this.client.partitionService.partitionCount;
  }

  get cluster(): Omit<DriverClient['clusterService'], 'initialListFetched'> {
    return this.client.clusterService;
  }

  /** The client itself, for its public API. */
  get publicClient(): unknown {
    return this.client;
  }

  /** Whether there is one of these links to each member that holds data. */
  reachesAllData(links: readonly Link[]): boolean {
    const reached = new Set(links.map((link) => String(link.getRemoteUuid())));
    return this.cluster.getMembers().every(({ uuid, liteMember }) => liteMember || reached.has(String(uuid)));
  }

  partitionHashOf(key: Buffer): number {
    return new internals.HeapData(key).getPartitionHash();
  }

  /** To the owner of a partition, or with -1 to any member. It is not retried after the timeout. */
  send(request: Request, partition: number, timeout: number): Call<Message> {
    const service = this.client.invocationService;
    const frames = toFrames(request);
    return {
      reply: service.invokeOnPartition(frames, partition, fromFrames, timeout),
      forget: () => service.deregisterInvocation(frames.getCorrelationId()),
    };
  }

  /** Works as soon as the link is up, while other requests are still refused. */
  sendOn(link: Link, request: Request, timeout: number, onEvent?: (event: Message) => void): Call<Message> {
    const service = this.client.invocationService;
    const frames = toFrames(request);
    const invocation = new internals.Invocation(service, frames, timeout);
    invocation.connection = link;
    if (onEvent) invocation.eventHandler = (event) => onEvent(fromFrames(event));
    return {
      reply: service.invokeUrgent(invocation).then(fromFrames),
      forget: () => service.removeEventHandler(frames.getCorrelationId()),
    };
  }

  async shutdown(): Promise<void> {
    await this.client.shutdown();
    for (const socket of this.sockets) socket.destroy(new Error('The client was shut down'));
  }

  private get attemptTimeout(): number {
    return Math.min(this.config.network.connectionTimeout || this.options.connectTimeout, MAX_TIMER_MS);
  }

  private async openSocket(host: string, port: number): Promise<Socket> {
    if (!this.isRunning) throw new Error('The client was shut down');
    const { ssl } = this.config.network;
    const socket = ssl.enabled
      ? connectTls({ servername: isIP(host) ? undefined : host, ...ssl.options, host, port })
      : connect({ host, port });
    this.sockets.add(socket);
    // The driver listens for one error only.
    socket.unref().on('error', ignore);
    socket.once('close', () => this.sockets.delete(socket));
    const timer = setTimeout(() => socket.destroy(new Error(`${host}:${port} did not answer`)), this.attemptTimeout);
    timer.unref();
    await once(socket, ssl.enabled ? 'secureConnect' : 'connect').finally(() => clearTimeout(timer));
    return socket;
  }

  private retryForEver(): void {
    const manager = this.client.connectionManager;
    const retry = this.config.connectionStrategy.connectionRetry;
    const { initialBackoffMillis = 50, multiplier = 1.5, jitter = 0.2 } = retry;
    const { maxBackoffMillis = Math.max(500, initialBackoffMillis) } = retry;
    const errors: unknown[] = [];
    let rounds = 0;
    // The driver's own would shut the client down for some errors.
    manager.connect = (_, attempt) => attempt().catch((error: unknown) => (errors.push(error), null));
    manager.waitStrategy.reset = () => void (rounds = errors.length = 0);
    manager.waitStrategy.sleep = () => {
      this.hooks.onRoundFailed(errors.splice(0));
      const backoff = Math.min(initialBackoffMillis * multiplier ** rounds++, maxBackoffMillis);
      return sleep(backoff * (1 + jitter * (2 * Math.random() - 1)), true, { ref: false });
    };
  }

  /** The driver keeps some of its own for good, and with them each lost link's buffers. */
  private dropEventHandlers(link: Link): void {
    const handlers = this.client.invocationService.invocationsWithEventHandlers;
    for (const [id, { connection }] of handlers) if (connection === link) handlers.delete(id);
  }

  /** Members that were not listened to for a while have not been silent. */
  private excuseBlockedEventLoop(): void {
    const heartbeats = this.client.connectionManager.heartbeatManager;
    const check = heartbeats.heartbeatFunction.bind(heartbeats);
    const interval = driverProperties(this.config, this.options.requestTimeout)[HEARTBEAT_INTERVAL] as number;
    let lastCheck = Date.now();
    heartbeats.heartbeatFunction = (service) => {
      const delay = Math.max(0, Date.now() - lastCheck - interval);
      lastCheck = Date.now();
      for (const link of this.links) link.lastReadTimeMillis = Math.min(lastCheck, link.lastReadTimeMillis + delay);
      check(service);
    };
  }
}
