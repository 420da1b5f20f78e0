import {
  AccessedExpiryPolicy,
  CreatedExpiryPolicy,
  EternalExpiryPolicy,
  ModifiedExpiryPolicy,
  TouchedExpiryPolicy,
  messageOf,
  toMillis,
  type CompleteConfiguration,
  type EntrySettings,
  type ExpiryPolicy,
} from '@jcache/cache-api';
import type { FixedExpiry } from '../stores/engine.js';
import type { Lifetime } from '../stores/store.js';

// By exact class: a subclass may answer differently each time.
const BUILT_IN = new Map<unknown, FixedExpiry['kind']>([
  [EternalExpiryPolicy, 'eternal'],
  [CreatedExpiryPolicy, 'created'],
  [ModifiedExpiryPolicy, 'modified'],
  [AccessedExpiryPolicy, 'accessed'],
  [TouchedExpiryPolicy, 'touched'],
]);

/** Turns a cache's expiry settings into the times that a store takes. */
export class ExpiryRules {
  readonly policy: ExpiryPolicy;
  /** Set for a built-in policy, whose answers are known without asking at the right moment. */
  readonly fixed: FixedExpiry | undefined;
  /** What a read does under a built-in policy. */
  readonly renewal: number | undefined;
  private readonly onUpdate: number | undefined;
  /** The lifetime that caps an idle time. */
  private readonly limit: number | undefined;
  /** A method gives the same settings on every miss, and mostly gets the same answer. */
  private remembered: { settings: EntrySettings | undefined; lifetime: Lifetime } | undefined;

  constructor(
    configuration: CompleteConfiguration,
    private readonly warn: (topic: string, message: string) => void,
  ) {
    this.policy = configuration.getExpiryPolicyFactory().create() ?? new EternalExpiryPolicy();
    const kind = BUILT_IN.get(this.policy.constructor);
    this.fixed = kind && { kind, milliseconds: this.ask('getExpiryForCreation') ?? Infinity };
    this.renewal = kind && this.ask('getExpiryForAccess');
    this.onUpdate = kind && this.ask('getExpiryForUpdate');
    const { timeToIdle, timeToLive } = configuration.toOptions();
    this.limit = timeToIdle === undefined || timeToLive === undefined ? undefined : toMillis(timeToLive, 'timeToLive');
  }

  onAccess(): number | undefined {
    return this.fixed ? this.renewal : this.ask('getExpiryForAccess');
  }

  /** Whether `lifetime` must be told if the entry exists, because a custom policy may be asked only what applies. */
  needsPresence(settings: EntrySettings | undefined): boolean {
    return this.fixed === undefined && settings?.timeToLive === undefined;
  }

  lifetime(existed: boolean, settings?: EntrySettings): Lifetime {
    const { remembered } = this;
    if (remembered !== undefined && remembered.settings === settings) return remembered.lifetime;
    const lifetime = this.newLifetime(existed, settings);
    if (this.fixed !== undefined && !settings?.jitter) this.remembered = { settings, lifetime };
    return lifetime;
  }

  private newLifetime(existed: boolean, settings: EntrySettings | undefined): Lifetime {
    let onCreate = this.fixed?.milliseconds ?? Infinity;
    let { onUpdate, limit } = this;
    if (settings?.timeToLive !== undefined) {
      // An entry's own lifetime replaces the cache's, but an idle time still applies within it.
      const renewable = this.renewal !== undefined || this.fixed === undefined;
      onCreate = onUpdate = this.renewal ?? settings.timeToLive;
      limit = renewable ? settings.timeToLive : undefined;
    } else if (this.fixed === undefined) {
      if (existed) onUpdate = this.ask('getExpiryForUpdate');
      else onCreate = this.ask('getExpiryForCreation') ?? Infinity;
    }
    if (settings?.jitter) {
      const share = 1 - Math.random() * settings.jitter;
      onCreate *= share;
      if (onUpdate !== undefined) onUpdate *= share;
      if (limit !== undefined) limit *= share;
    }
    if (limit !== undefined) {
      onCreate = Math.min(onCreate, limit);
      if (onUpdate !== undefined) onUpdate = Math.min(onUpdate, limit);
    }
    return { onCreate, onUpdate, limit, grace: onCreate === 0 || onUpdate === 0 ? undefined : settings?.grace };
  }

  private ask(question: keyof ExpiryPolicy): number | undefined {
    try {
      const answer = this.policy[question]();
      return answer == null ? undefined : toMillis(answer, 'Its answer');
    } catch (error) {
      const fallback = question === 'getExpiryForCreation' ? 'the entry does not expire' : 'the deadline stays';
      this.warn(question, `the expiry policy's ${question} failed, so ${fallback}. ${messageOf(error)}`);
      return undefined;
    }
  }
}
