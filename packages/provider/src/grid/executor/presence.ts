import { hostname } from 'node:os';
import { ConfigurationException, ignore } from '@jcache/cache-api';
import type { ScopeHost } from '../messaging/instance-scope.js';
import type { Office, Participant } from './office.js';

const LEASE_PROPERTY = 'jcache.executor.lease.seconds';
const BEATS_PER_LEASE = 5;
/** The second beat gives a leaver's last replies time to arrive. */
const BEATS_UNTIL_GONE = 2;
/** One whose event loop was blocked may yet come back for its letters. */
const BEATS_UNTIL_FORGOTTEN = 30;

/** In milliseconds. */
export function leaseOf({ properties }: ScopeHost): number {
  const seconds = properties[LEASE_PROPERTY] ?? '10';
  if (/^[1-9]\d{0,5}$/.test(seconds)) return Number(seconds) * 1000;
  throw new ConfigurationException(
    `The property ${LEASE_PROPERTY} must be a whole number from 1 to 999999, but is '${seconds}'.`,
  );
}

interface PresenceParts {
  readonly id: string;
  readonly office: Office;
  readonly instance: ScopeHost;
  readonly lease: number;
  tasks(): string[];
  onGone(id: string): void;
}

/** Keeps an instance on the roster, and notices those who drop off it. */
export class Presence {
  /** For each participant that was heard of, the beats that it has missed in a row. */
  private readonly absences = new Map<string, number>();
  private lastWrite: Promise<unknown> = Promise.resolve();
  private nextRead: Promise<Participant[]> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private hasLeft = false;

  constructor(private readonly parts: PresenceParts) {}

  /** Lists the instance with its present tasks, and goes on doing so. */
  announce(): Promise<void> {
    const { id, office, instance, lease, tasks } = this.parts;
    if (this.hasLeft) return Promise.resolve();
    this.timer ??= setInterval(() => void this.beat(), lease / BEATS_PER_LEASE).unref();
    return this.inTurn(() => {
      const { uuid, address } = instance.ownMember() ?? { uuid: id, address: `${hostname()}/${process.pid}` };
      return office.announce({ id, uuid, address, tasks: tasks() }, lease);
    });
  }

  async leave(): Promise<void> {
    this.hasLeft = true;
    clearInterval(this.timer);
    if (this.timer) await this.inTurn(() => this.parts.office.withdraw(this.parts.id));
  }

  /** In one order for everyone. Calls made together share a read, but none gets one that began before it. */
  roster(): Promise<Participant[]> {
    return (this.nextRead ??= Promise.resolve().then(async () => {
      this.nextRead = undefined;
      const roster = await this.parts.office.roster();
      for (const { id } of roster) this.absences.set(id, 0);
      return roster.sort((a, b) => (a.id < b.id ? -1 : 1));
    }));
  }

  /** Has its inbox removed once it is gone, even if it was never seen on the roster. */
  track(id: string): void {
    if (!this.absences.has(id)) this.absences.set(id, 0);
  }

  private async beat(): Promise<void> {
    // Without the cluster nothing is known of anyone, and calls have their deadlines.
    const roster = await this.announce()
      .then(() => this.roster())
      .catch(ignore);
    if (!roster) return;
    const present = new Set(roster.map(({ id }) => id));
    for (const [id, before] of this.absences) {
      if (present.has(id)) continue;
      const missed = before + 1;
      this.absences.set(id, missed);
      if (missed >= BEATS_UNTIL_GONE) this.parts.onGone(id);
      if (missed < BEATS_UNTIL_FORGOTTEN) continue;
      this.absences.delete(id);
      Promise.resolve(this.parts.office.destroyInbox(id)).catch(ignore);
    }
  }

  private inTurn(write: () => unknown): Promise<void> {
    const done = this.lastWrite.then(write).then(ignore);
    this.lastWrite = done.catch(ignore);
    return done;
  }
}
