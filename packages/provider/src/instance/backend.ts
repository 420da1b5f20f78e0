import type { Engine } from '../stores/engine.js';
import type { Connection } from '../stores/hazelcast/connection/connection.js';

/** Which of an instance's caches one manager sees. */
export interface EngineScope {
  /** What stands before an ICache's name: `/hz/` for the default manager, else `/hz/<URI>/`. Maps have none. */
  readonly prefix: string;
  /** The structure of a cache whose options name none. */
  readonly structure: 'map' | 'cache';
}

export const DEFAULT_PREFIX = '/hz/';
export const AS_SPRING_DOES: EngineScope = { prefix: DEFAULT_PREFIX, structure: 'map' };

/** A member of a cluster. */
export interface Member {
  readonly uuid: string;
  /** `host:port`, or `in-process`. */
  readonly address: string;
  readonly liteMember: boolean;
  /** Whether it is this instance's own member. */
  readonly localMember: boolean;
}

/** Told when a member joins or leaves. */
export interface MembershipListener {
  memberAdded?(event: { member: Member; members: Member[] }): void;
  memberRemoved?(event: { member: Member; members: Member[] }): void;
}

/** The members that an instance knows of. */
export interface Cluster {
  getMembers(): Member[];
  /** Gives an id for `removeMembershipListener`. */
  addMembershipListener(listener: MembershipListener): string;
  removeMembershipListener(id: string): boolean;
}

/** What a `HazelcastInstance` runs on: this process, a connection to a cluster, or a supervised member. */
export interface Backend {
  readonly cluster: Cluster;
  /** @internal Absent in process. */
  readonly connection?: Connection;
  /** Closing the engine leaves the backend running. */
  openEngine(scope: EngineScope): Engine;
  shutdown(): Promise<void>;
}
