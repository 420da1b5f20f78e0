import { messageOf } from '@jcache/cache-api';
import type { RemoteOptions } from '../../engine.js';
import { within } from './deadlines.js';
import { Life, retryDelay } from './life.js';
import { connect, ownedOptions, requireMaster, type Client, type Wire } from './wire.js';

const HEARTBEAT_MS = 500;

export interface Subscription {
  readonly channels: readonly string[];
  readonly onMessage: (message: string) => void;
  onGap(): void;
  onResume(): void;
}

/** A connection for messages to each master that has a channel of ours. One's failure ends them all. */
class Feed {
  private readonly clients = new Map<Client, Promise<Client>>();
  private readonly joined = new Map<Subscription, Promise<Client[]>>();
  private readonly active = new Map<Subscription, Client[]>();

  constructor(
    readonly life: Life,
    private readonly wire: Wire,
    private readonly sharded: boolean,
    private readonly options: RemoteOptions,
  ) {
    void this.beat().catch(life.end);
  }

  async join(subscription: Subscription): Promise<void> {
    if (!this.joined.has(subscription)) this.joined.set(subscription, this.subscribe(subscription));
    await this.joined.get(subscription);
  }

  async leave(subscription: Subscription): Promise<void> {
    const joining = this.joined.get(subscription);
    this.joined.delete(subscription);
    const clients = (await joining?.catch(() => undefined)) ?? [];
    this.active.delete(subscription);
    if (this.life.isOver) return;
    const { channels, onMessage } = subscription;
    const method = this.sharded ? 'sUnsubscribe' : 'unsubscribe';
    const leaving = Promise.all(clients.map((client, at) => client[method](channels[at], onMessage)));
    await within(this.options.requestTimeout, leaving).catch(this.life.end);
  }

  private async subscribe(subscription: Subscription): Promise<Client[]> {
    const { channels, onMessage } = subscription;
    const method = this.sharded ? 'sSubscribe' : 'subscribe';
    const clients = await within(
      this.options.connectTimeout,
      Promise.all(channels.map((name) => this.clientFor(name))),
    );
    await within(
      this.options.requestTimeout,
      Promise.all(clients.map((client, at) => client[method](channels[at], onMessage))),
    );
    this.active.set(subscription, clients);
    return clients;
  }

  private async clientFor(channel: string): Promise<Client> {
    const master = await this.wire.masterOf(channel);
    if (!this.clients.has(master)) {
      const options = { ...ownedOptions(master.options.socket, this.life), url: undefined, clientSideCache: undefined };
      const client = master.duplicate(options) as unknown as Client;
      client.on('sharded-channel-moved', () => this.life.end(new Error('a slot has moved')));
      // The connection for requests is what holds the process open, if anything does.
      this.clients.set(master, connect(client, this.life, false));
    }
    return this.clients.get(master)!;
  }

  /** A connection that only listens would never notice that it has died. */
  private async beat(): Promise<void> {
    while (await this.life.pause(HEARTBEAT_MS)) {
      const channelsOf = new Map<Client, string[]>();
      for (const [{ channels }, clients] of this.active) {
        for (const client of clients) if (!channelsOf.has(client)) channelsOf.set(client, []);
        clients.forEach((client, at) => channelsOf.get(client)!.push(channels[at]));
      }
      const checks = Array.from(channelsOf).flatMap(([client, channels]) => [
        requireMaster(client),
        this.sharded && requireChannels(client, channels),
      ]);
      await within(this.options.requestTimeout, Promise.all(checks));
    }
  }
}

/** A node drops the subscribers of a slot that leaves it, and the driver misses that while it awaits a reply. */
async function requireChannels(client: Client, channels: string[]): Promise<void> {
  const counts = await client.sendCommand<unknown[]>(['PUBSUB', 'SHARDNUMSUB', ...channels]);
  if (counts.includes(0)) throw new Error('a slot has moved');
}

/** Keeps subscriptions up across connections, and tells each when messages may have been lost. */
export class Subscriber {
  /** Each subscription that has been active, and whether it is now. */
  private readonly subscriptions = new Map<Subscription, boolean>();
  private session: { wire: Wire; life: Life } | undefined;
  private feed: Feed | undefined;
  private failures = 0;

  constructor(
    private readonly sharded: boolean,
    private readonly options: RemoteOptions,
  ) {}

  /** Moves to a new connection's servers. It never rejects. */
  attach(wire: Wire, life: Life): Promise<void> {
    this.session = { wire, life };
    return this.resume();
  }

  add(subscription: Subscription): Promise<void> {
    return this.join(subscription, () => this.subscriptions.set(subscription, true));
  }

  async remove(subscription: Subscription): Promise<void> {
    this.subscriptions.delete(subscription);
    await this.feed?.leave(subscription);
  }

  private async join(subscription: Subscription, onJoined: () => void): Promise<void> {
    const feed = this.currentFeed();
    try {
      await feed.join(subscription);
    } catch (error) {
      // The cluster's map is out of date, and only a new connection is sure to have the new one.
      if (messageOf(error).startsWith('MOVED')) this.session?.life.end(error);
      feed.life.end(error);
      throw error;
    }
    feed.life.signal.throwIfAborted();
    onJoined();
  }

  private currentFeed(): Feed {
    if (this.feed && !this.feed.life.isOver) return this.feed;
    const { wire, life } = this.session!;
    this.feed = new Feed(new Life(life), wire, this.sharded, this.options);
    this.feed.life.onEnd(() => void this.onLost(life));
    return this.feed;
  }

  private async onLost(session: Life): Promise<void> {
    for (const [subscription, isActive] of this.subscriptions) {
      this.subscriptions.set(subscription, false);
      if (isActive) subscription.onGap();
    }
    if (await session.pause(retryDelay(this.failures++))) await this.resume();
  }

  private async resume(): Promise<void> {
    await Promise.allSettled(
      Array.from(this.subscriptions.keys(), (subscription) =>
        this.join(subscription, () => {
          if (this.subscriptions.get(subscription) !== false) return;
          this.failures = 0;
          this.subscriptions.set(subscription, true);
          subscription.onResume();
        }),
      ),
    );
  }
}
