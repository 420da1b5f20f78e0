import { ignore } from '@jcache/cache-api';
import type { Lifetime } from '../store.js';
import { sameData } from './data/data.js';
import { canStamp, enveloped, limited, readHeld, stamped, type Held, type Times } from './entry-format.js';
import type { Placement, Structure } from './structures/structure.js';

/** How much earlier than asked an IMap may drop an entry. */
export const ROUNDING_MS = 1000;
/** From this lifetime on, that does not matter. */
const LONG_MS = 60_000;
/** From this idle time on, it matters less than an envelope, which Java cannot read. */
const SHORTEST_ROUNDED_IDLE_MS = 5000;

const whole = (milliseconds: number): number => Math.max(1, Math.floor(milliseconds));

/** Keeps the store port's times on a structure, through its own expiry where that is enough. */
export class Expiry {
  /** False for a map that holds its values as Java objects, which loses stamps. It is learnt from the first one. */
  private keepsStamps: boolean | undefined;
  private readonly revisits = new Map<string, NodeJS.Timeout>();

  constructor(
    private readonly structure: Structure,
    /** Whether reads are expected to renew entries. */
    private readonly isRenewable: boolean,
    /** Whether the cache has a time to live that renewals must not pass. */
    private readonly isLimited = false,
  ) {}

  /** When the entry expires, as far as the members do not see to that. */
  endOf({ times, limit = Infinity, isEnveloped }: Held): number {
    return times && (isEnveloped || !this.structure.hasExactExpiry) ? times.expires : limit;
  }

  isLive(held: Held | undefined): held is Held {
    return held !== undefined && ((held.times ?? held.limit) === undefined || this.endOf(held) > Date.now());
  }

  /** A time for which the live entry is sure to stay so. */
  async remaining(key: Buffer, { raw, times, limit }: Held): Promise<number> {
    // An ICache tells only what its config says, and these may have been given a deadline of their own.
    if (!times && this.structure.hasExactExpiry && (limit !== undefined || !canStamp(raw, 0))) return 0;
    const expires = times?.expires ?? (await this.structure.deadlineOf(key, raw)) ?? 0;
    return Math.max(0, Math.min(expires, limit ?? Infinity) - Date.now());
  }

  /** Whether `placement` depends on what the key holds. */
  dependsOnEntry({ onCreate, onUpdate }: Lifetime): boolean {
    return onCreate !== onUpdate || onCreate === 0;
  }

  /** How to write over `current`; `undefined` if nothing is to be stored. */
  async placement(
    key: Buffer,
    data: Buffer,
    lifetime: Lifetime,
    current?: Held,
    now = Date.now(),
  ): Promise<Placement | undefined> {
    const { onCreate, onUpdate, limit = Infinity, grace = 0 } = lifetime;
    const isLive = this.isLive(current);
    if (!isLive && onCreate === 0) return undefined;
    const timesOf = (expires: number): Times => ({
      expires: Math.min(expires, now + limit),
      limit: now + limit,
      grace,
      isRenewal: false,
    });
    if (onUpdate !== undefined) return this.place(data, timesOf(now + (isLive ? onUpdate : onCreate)), now);

    const held = current as Held | undefined;
    if (this.structure.hasExactExpiry && !held?.isEnveloped && limit === Infinity && grace === 0) {
      // The members keep the deadline themselves, so the stamp is only carried over.
      const expires = held ? (held.times?.expires ?? Infinity) : now + onCreate;
      let raw = canStamp(data, expires - now) ? stamped(data, timesOf(expires), now) : data;
      if (held?.limit !== undefined && canStamp(data, 0)) raw = limited(data, held.limit, now);
      return { raw, ttl: whole(onCreate), keepsDeadline: true };
    }
    const kept = isLive ? await this.keptDeadline(key, current, onCreate) : undefined;
    return this.place(data, timesOf(kept !== undefined && kept > now ? kept : now + onCreate), now);
  }

  /** What a structure's own read may be told to renew an entry by. */
  nativeRenewal(lifetime: number | undefined): number | undefined {
    return lifetime ? whole(lifetime) : undefined;
  }

  /** Finishes the renewal of a live entry that was read with `nativeRenewal`, and gives its new deadline, if any. */
  async renew(key: Buffer, held: Held, lifetime: number): Promise<number | undefined> {
    const now = Date.now();
    const { limit = held.limit ?? Infinity, grace = 0 } = held.times ?? {};
    const times = { expires: Math.min(now + lifetime, limit), limit, grace, isRenewal: true };
    const isLeftToMembers = held.times === undefined && lifetime > 0;
    if (this.structure.hasExactExpiry && !held.isEnveloped) {
      if (lifetime === 0) await this.structure.setTtl(key, 0);
      else if (limit < now + lifetime) await this.structure.setTtl(key, whole(limit - now));
    } else if (isLeftToMembers && this.isLimited && limit === Infinity) {
      // Java wrote it. To renew it would replace the time to live that the map gave it.
      return undefined;
    } else if (isLeftToMembers && (limit < Infinity || !this.wantsStamp(held.data, lifetime))) {
      await this.structure.setTtl(key, whole(times.expires - now));
      return times.expires - ROUNDING_MS;
    } else {
      const placement = this.place(held.data, times, now);
      if (!(await this.structure.swap(key, held.raw, placement))) return Math.min(times.expires, this.endOf(held));
      await this.confirm(key, placement);
    }
    return times.expires;
  }

  /** Makes sure that the members drop an expired entry when its grace ends, and report that. */
  async retire(key: Buffer, held: Held, wasRenewed: boolean): Promise<void> {
    const rest = this.endOf(held) + (held.times?.grace ?? 0) - Date.now();
    if (this.structure.hasExactExpiry) {
      if (wasRenewed) await this.structure.setTtl(key, whole(rest));
      return;
    }
    // Their sweep can take a minute, but a read finds it expired at once.
    const label = key.toString('latin1');
    if (rest > 0 || this.revisits.has(label)) return;
    const revisit = (): void => {
      this.revisits.delete(label);
      this.structure.peek(key).catch(ignore);
    };
    this.revisits.set(label, setTimeout(revisit, Math.max(0, rest + ROUNDING_MS) + 200).unref());
  }

  /** Call it after a write. An entry whose stamp was lost must not outlast its deadline by the rounding. */
  async confirm(key: Buffer, { raw, ttl }: Placement): Promise<void> {
    if (this.keepsStamps || this.structure.hasExactExpiry || raw.readInt32BE() === 0) return;
    const stored = await this.structure.peek(key);
    if (stored === null || !sameData(stored, raw)) return;
    this.keepsStamps = stored.readInt32BE() !== 0;
    if (this.keepsStamps) return;
    const { times, limit = Infinity } = readHeld(raw);
    if (times) return this.structure.setTtl(key, whole(Math.min(ttl, times.expires - Date.now())));
    const now = Date.now();
    const expires = Math.min(now + ttl, limit);
    const placement = this.place(stored, { expires, limit, grace: 0, isRenewal: false }, now);
    if (!(await this.structure.swap(key, stored, placement))) await this.structure.remove(key);
  }

  close(): void {
    for (const timer of this.revisits.values()) clearTimeout(timer);
    this.revisits.clear();
  }

  private async keptDeadline(key: Buffer, { raw, times }: Held, onCreate: number): Promise<number | undefined> {
    if (times) return times.expires;
    return onCreate === Infinity ? undefined : this.structure.deadlineOf(key, raw);
  }

  /** On a map, a stamp would have to be rewritten at each renewal, which a long lifetime can do without. */
  private wantsStamp(data: Buffer, lifetime: number): boolean {
    if (this.keepsStamps === false || !canStamp(data, lifetime)) return false;
    return this.structure.hasExactExpiry || !this.isRenewable || this.isLimited || lifetime < LONG_MS;
  }

  /** Whether the members can keep the deadline, so that only the limit needs a stamp. */
  private wantsLimitStamp(data: Buffer, { expires, limit, grace, isRenewal }: Times, now: number): boolean {
    if (this.keepsStamps === false || grace > 0 || isRenewal || !canStamp(data, limit - now)) return false;
    return expires - now >= (this.structure.hasExactExpiry ? 1 : SHORTEST_ROUNDED_IDLE_MS);
  }

  private place(data: Buffer, times: Times, now: number): Placement {
    const lifetime = times.expires - now;
    if (this.wantsLimitStamp(data, times, now)) return { raw: limited(data, times.limit, now), ttl: whole(lifetime) };
    const rounding = this.structure.hasExactExpiry ? 0 : ROUNDING_MS;
    const needsEnvelope = times.limit < Infinity || (times.grace > 0 && lifetime < Infinity) || lifetime < 1;
    if (needsEnvelope || (times.isRenewal && !canStamp(data, lifetime))) {
      const kept = lifetime + times.grace;
      return { raw: enveloped(data, times), ttl: whole(kept > 0 ? kept + rounding : 0) };
    }
    if (!times.isRenewal && !this.wantsStamp(data, lifetime)) return { raw: data, ttl: whole(lifetime) };
    return { raw: stamped(data, times, now), ttl: whole(lifetime + (lifetime < LONG_MS ? rounding : 0)) };
  }
}
