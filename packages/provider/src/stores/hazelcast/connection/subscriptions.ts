import { ignore, messageOf, type Logger } from '@jcache/cache-api';
import type { Call, Driver, Link } from '../driver/driver.js';
import {
  addObjectListener,
  destroyedObject,
  removeObjectListener,
  type DistributedObject,
} from '../protocol/client-messages.js';
import type { Message, Request } from '../protocol/message.js';

/** A stream of events. */
export interface Feed {
  /** Destroying this ends the registration on the members. */
  readonly source?: DistributedObject;
  /**
   * Whether each member must be asked for its own events (`localOnly`). Otherwise one is asked for those of all, which
   * also covers members that have just joined or cannot be reached.
   */
  readonly perMember?: boolean;
  add(): Request;
  remove(confirmation: Message): Request;
  onEvent(event: Message): void;
}

export interface GapListener {
  onGap(): void;
  onResume(): void;
}

interface Subscription {
  readonly feeds: readonly Feed[];
  readonly perMember: boolean;
  readonly registrations: Map<Link, { calls: Call<Message>[]; isConfirmed: boolean }>;
  gaps?: GapListener;
  inGap: boolean;
}

/** Also gives the members time to finish destroying a structure. */
const RETRY_MS = 250;
const LONGEST_HOLD_MS = 250;

/** Keeps feeds registered, and tells of the times when they were not. */
export class Subscriptions {
  /** Set briefly while feeds are registered anew. Requests wait for it, so that no listener misses their events. */
  restoring: Promise<void> | undefined;
  private endRestoring: () => void = ignore;
  private readonly all = new Set<Subscription>();
  private destructions: Promise<unknown> | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly driver: Driver,
    private readonly timeout: number,
    private readonly withDeadline: <T>(work: Promise<T>) => Promise<T>,
    private readonly logger: Logger,
  ) {
    driver.cluster.addMembershipListener({
      memberAdded: () => this.reportGaps(),
      memberRemoved: () => {
        // What a crashed member had yet to report or back up is lost.
        for (const subscription of this.all) this.setGap(subscription, true);
        this.reportGaps();
      },
    });
  }

  /** Gives the function that ends the subscription. */
  async add(feeds: readonly Feed[], gaps?: GapListener): Promise<() => Promise<void>> {
    const destructions = (this.destructions ??= this.start([this.destructionFeed()]));
    await destructions.catch((error: unknown) => {
      if (this.destructions === destructions) this.destructions = undefined;
      throw error;
    });
    return this.start(feeds, gaps);
  }

  /** Call it when the links have changed. */
  restore(): void {
    if (!this.driver.isRunning) return;
    const attempts = [...this.all].flatMap((subscription) => this.registerWhereMissing(subscription));
    this.reportGaps();
    if (attempts.length === 0) return;
    for (const attempt of attempts)
      attempt.then(
        () => this.reportGaps(),
        () => this.retryLater(),
      );
    this.restoring ??= new Promise<void>((resolve) => {
      const timer = setTimeout(() => this.endRestoring(), Math.min(LONGEST_HOLD_MS, this.timeout / 2)).unref();
      this.endRestoring = () => {
        clearTimeout(timer);
        this.restoring = undefined;
        resolve();
      };
    });
  }

  close(): void {
    clearTimeout(this.retry);
    for (const subscription of this.all) this.setGap(subscription, true);
    this.all.clear();
    this.endRestoring();
  }

  private async start(feeds: readonly Feed[], gaps?: GapListener): Promise<() => Promise<void>> {
    const perMember = feeds.some((feed) => feed.perMember);
    const subscription: Subscription = { feeds, perMember, registrations: new Map(), inGap: false };
    this.all.add(subscription);
    const stop = async (): Promise<void> => {
      this.all.delete(subscription);
      await this.withDeadline(this.unregisterAll(subscription)).catch(ignore);
    };
    await Promise.all(this.registerWhereMissing(subscription)).catch((error: unknown) => {
      void stop();
      throw error;
    });
    subscription.gaps = gaps;
    subscription.inGap = false;
    this.reportGaps();
    return stop;
  }

  private registerWhereMissing(subscription: Subscription): Promise<void>[] {
    const { registrations, perMember } = subscription;
    for (const link of registrations.keys()) if (!link.isAlive()) void this.unregister(subscription, link);
    const links = this.driver.links.filter((link) => !registrations.has(link));
    return links
      .slice(0, perMember ? Infinity : 1 - registrations.size)
      .map((link) => this.register(subscription, link));
  }

  private async register(subscription: Subscription, link: Link): Promise<void> {
    const calls = subscription.feeds.map((feed) =>
      this.driver.sendOn(link, feed.add(), this.timeout, (event) => this.guarded(() => feed.onEvent(event))),
    );
    const registration = { calls, isConfirmed: false };
    subscription.registrations.set(link, registration);
    try {
      await this.withDeadline(Promise.all(calls.map(({ reply }) => reply)));
      registration.isConfirmed = true;
    } catch (error) {
      if (subscription.registrations.get(link) === registration) void this.unregister(subscription, link);
      throw error;
    }
  }

  private async unregister({ registrations, feeds }: Subscription, link: Link): Promise<void> {
    const { calls } = registrations.get(link)!;
    registrations.delete(link);
    const removals = calls.map(async (call, index) => {
      call.forget();
      if (link.isAlive()) await this.driver.sendOn(link, feeds[index].remove(await call.reply), this.timeout).reply;
    });
    await Promise.allSettled(removals);
  }

  private unregisterAll(subscription: Subscription): Promise<unknown> {
    return Promise.all([...subscription.registrations.keys()].map((link) => this.unregister(subscription, link)));
  }

  private reportGaps(): void {
    for (const subscription of this.all) {
      const links = [...subscription.registrations].filter(([, { isConfirmed }]) => isConfirmed).map(([link]) => link);
      this.setGap(subscription, links.length === 0 || (subscription.perMember && !this.driver.reachesAllData(links)));
    }
    if (![...this.all].some(({ inGap }) => inGap)) this.endRestoring();
  }

  private setGap(subscription: Subscription, inGap: boolean): void {
    if (subscription.inGap === inGap) return;
    subscription.inGap = inGap;
    this.guarded(() => (inGap ? subscription.gaps?.onGap() : subscription.gaps?.onResume()));
  }

  private retryLater(): void {
    clearTimeout(this.retry);
    this.retry = setTimeout(() => this.restore(), RETRY_MS).unref();
  }

  private destructionFeed(): Feed {
    const onEvent = (event: Message): void => {
      const destroyed = destroyedObject(event);
      const concerns = ({ source }: Feed): boolean =>
        source !== undefined && source.name === destroyed?.name && source.service === destroyed.service;
      for (const subscription of this.all) {
        if (!subscription.feeds.some(concerns)) continue;
        void this.unregisterAll(subscription);
        this.setGap(subscription, true);
        this.retryLater();
      }
    };
    return { add: addObjectListener, remove: removeObjectListener, onEvent };
  }

  /** A throw from the driver's event handling would end the process. */
  private guarded(notify: () => void): void {
    try {
      notify();
    } catch (error) {
      this.logger.error(`A listener for Hazelcast events failed: ${messageOf(error)}`);
    }
  }
}
