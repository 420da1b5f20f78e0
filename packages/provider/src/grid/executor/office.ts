import type { Awaitable, KeyId } from '@jcache/cache-api';
import { MemoryQueue } from '../queue/memory-queue.js';
import type { QueueStore } from '../queue/queue-store.js';

/** An instance that runs or submits an executor's tasks. */
export interface Participant {
  /** It names the inbox. */
  readonly id: string;
  readonly uuid: string;
  readonly address: string;
  readonly tasks: readonly string[];
}

/** An executor's structures on one engine: a roster of participants, and a queue for each. */
export interface Office {
  /** Lists it for at least `lease` milliseconds. */
  announce(participant: Participant, lease: number): Awaitable<void>;
  withdraw(id: string): Awaitable<void>;
  roster(): Awaitable<Participant[]>;
  inbox(id: string): Awaitable<QueueStore<unknown>>;
  destroyInbox(id: string): Awaitable<void>;
  /** The uuid of the member that holds a key's data. */
  ownerOf(key: KeyId): string | undefined;
}

/** Nobody dies alone in one process, so there are no leases. */
export class MemoryOffice implements Office {
  private readonly participants = new Map<string, Participant>();
  private readonly inboxes = new Map<string, MemoryQueue>();

  announce(participant: Participant): void {
    this.participants.set(participant.id, participant);
  }

  withdraw(id: string): void {
    this.participants.delete(id);
  }

  roster(): Participant[] {
    return [...this.participants.values()];
  }

  inbox(id: string): MemoryQueue {
    if (!this.inboxes.has(id)) this.inboxes.set(id, new MemoryQueue());
    return this.inboxes.get(id)!;
  }

  destroyInbox(id: string): void {
    this.inboxes.delete(id);
  }

  /** Only the member has a uuid other than its id. */
  ownerOf(): string | undefined {
    return this.roster().find(({ id, uuid }) => id !== uuid)?.uuid;
  }
}
