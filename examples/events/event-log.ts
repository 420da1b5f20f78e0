import type { Cache } from 'jcache';

export interface UserEvent {
  /** Counts a user's events from 1. */
  readonly sequence: number;
  readonly message: string;
}

export type EventList = readonly UserEvent[];

const KEPT = 10;

function appended(events: EventList, message: string): EventList {
  const event = Object.freeze({ sequence: (events.at(-1)?.sequence ?? 0) + 1, message });
  return Object.freeze([...events, event].slice(-KEPT));
}

/** Each user's last ten events. A list is never changed, only replaced, so readers need no lock and no copy. */
export class EventLog {
  constructor(private readonly cache: Cache<string, EventList>) {}

  async recent(user: string): Promise<EventList> {
    return (await this.cache.get(user)) ?? [];
  }

  /** Tries again whenever another append came between its read and its write. */
  async append(user: string, message: string): Promise<UserEvent> {
    for (;;) {
      const current = await this.cache.get(user);
      const next = appended(current ?? [], message);
      const stored = await (current ? this.cache.replace(user, current, next) : this.cache.putIfAbsent(user, next));
      if (stored) return next.at(-1)!;
    }
  }
}
