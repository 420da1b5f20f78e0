// What this folder uses of hazelcast-client beyond its public API. No other code does; the version is pinned for it.
import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import * as configBuilder from 'hazelcast-client/lib/config/ConfigBuilder.js';
import * as invocationService from 'hazelcast-client/lib/invocation/InvocationService.js';
import * as clientMessage from 'hazelcast-client/lib/protocol/ClientMessage.js';
import * as heapData from 'hazelcast-client/lib/serialization/HeapData.js';
import hazelcast from 'hazelcast-client';

export interface Frame {
  readonly content: Buffer;
  readonly flags: number;
  readonly next?: Frame | null;
}

export interface ClientMessage {
  readonly startFrame: Frame;
  addFrame(frame: Frame): void;
  setMessageType(type: number): void;
  setRetryable(retryable: boolean): void;
  getCorrelationId(): number;
}

/** The connection to one member. */
export interface Link {
  lastReadTimeMillis: number;
  readonly writer: { close(cause: Error): void };
  close(reason: string, cause: Error): void;
  isAlive(): boolean;
  getRemoteUuid(): object;
}

interface Invocation {
  connection?: Link;
  eventHandler?: (event: ClientMessage) => void;
}

export interface HeapData {
  getPartitionHash(): number;
  toBuffer(): Buffer;
}

export interface RepeatingTask {
  timeoutId: NodeJS.Timeout;
  intervalId?: NodeJS.Timeout;
}

export interface DriverMember {
  readonly uuid: object;
  readonly address: object;
  readonly liteMember: boolean;
}

type Decode<T> = (reply: ClientMessage) => T;

export interface InvocationService {
  readonly cleanResourcesTask: RepeatingTask;
  readonly invocationsWithEventHandlers: Map<number, Invocation>;
  invokeOnPartition<T>(request: ClientMessage, partition: number, decode: Decode<T>, timeout: number): Promise<T>;
  invoke(invocation: Invocation): Promise<ClientMessage>;
  invokeUrgent(invocation: Invocation): Promise<ClientMessage>;
  deregisterInvocation(correlationId: number): void;
  removeEventHandler(correlationId: number): void;
  fetchSchema(id: unknown): Promise<void>;
  registerSchema(schema: unknown, type: unknown): Promise<void>;
}

export interface ConnectionManager extends EventEmitter {
  readonly clusterId?: object;
  readonly reconnectToMembersTask?: RepeatingTask;
  readonly heartbeatManager: { task: RepeatingTask; heartbeatFunction(service: InvocationService): void };
  readonly waitStrategy: { sleep(): Promise<boolean>; reset(): void };
  authenticationTimeout: number;
  connect(target: object, attempt: () => Promise<Link>): Promise<Link | null>;
  triggerConnect(address: { host: string; port: number }): Promise<Socket>;
  reconnectToMembers(): void;
  connectToAllClusterMembers(): Promise<void>;
}

export interface DriverClient {
  readonly connectionManager: ConnectionManager;
  readonly connectionRegistry: { getConnections(): Link[]; checkIfInvocationAllowed(): Error | null };
  readonly invocationService: InvocationService;
  readonly partitionService: { partitionCount: number; checkAndSetPartitionCount(count: number): boolean };
  readonly serializationService: {
    toData(value: unknown): HeapData;
    toObject(data: HeapData): unknown;
    isCompactSerializable(value: unknown): boolean;
  };
  readonly clusterService: {
    readonly initialListFetched: { promise: Promise<void> };
    getMembers(): DriverMember[];
    addMembershipListener(listener: object): string;
    removeMembershipListener(id: string): boolean;
  };
  readonly lifecycleService: { isRunning(): boolean };
  init(): Promise<unknown>;
  shutdown(): Promise<void>;
}

/** The driver's declarations leave its internals out. */
export const internals = {
  ...configBuilder,
  ...invocationService,
  ...clientMessage,
  ...heapData,
  ...hazelcast,
} as unknown as {
  ConfigBuilder: new (config: hazelcast.ClientConfig) => { build(): object };
  Client: new (config: object) => DriverClient;
  Invocation: new (service: InvocationService, request: ClientMessage, timeout: number) => Invocation;
  ClientMessage: new () => ClientMessage;
  Frame: new (content: Buffer, flags?: number) => Frame;
  CompactGenericRecordImpl: new () => { values: object };
  SchemaNotFoundError: new () => { schemaId: unknown };
  SchemaNotReplicatedError: new () => { schema: unknown; clazz: unknown };
  HeapData: new (data: Buffer) => HeapData;
};
