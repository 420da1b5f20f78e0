import { messageOf } from '@jcache/cache-api';
import { idOfText } from '../../values/keys.js';
import type { StoreSpec } from '../engine.js';
import type { InvalidationListener, StoreEvent, Unsubscribe } from '../store.js';
import { drain, runAll, scanMembers } from './bulk.js';
import type { Connection } from './connection/connection.js';
import { Life } from './connection/life.js';
import { RedisEntry } from './entry-format.js';

const SWEEP_EVERY_MS = 250;
/** A cluster's sweep asks every bucket. */
const CLUSTER_SWEEP_EVERY_MS = 1000;

type EventMessage = [type: StoreEvent['type'], member: string, text: string | false, previous: string | false];

/** The events and invalidations of one cache, as the script publishes them. */
export class Notifications {
  private readonly open = new Set<() => Promise<void>>();
  private listeners = 0;
  private isClosed = false;

  constructor(
    private readonly connection: Connection,
    private readonly spec: StoreSpec,
    /** The escaped name. */
    private readonly cache: string,
  ) {}

  get hasListeners(): boolean {
    return this.listeners > 0;
  }

  async subscribe(listener: (event: StoreEvent) => void): Promise<Unsubscribe> {
    const { name, logger } = this.spec;
    let sweeping: Life | undefined;
    const startSweeping = (): void => void this.sweep((sweeping = new Life()));
    const stopSweeping = (): void => sweeping?.end(undefined);
    const unsubscribe = await this.listen(
      'events',
      (message) => listener(this.eventOf(message)),
      {
        onGap: stopSweeping,
        onResume: () => {
          logger.warn(`The listeners of the cache '${name}' are connected again. Events in between were lost.`);
          startSweeping();
        },
      },
      () => {
        this.listeners--;
        stopSweeping();
      },
    );
    this.listeners++;
    if (!this.isClosed) startSweeping();
    return unsubscribe;
  }

  watch(listener: InvalidationListener): Promise<Unsubscribe> {
    const onMember = (member: string): void =>
      member === this.cache ? listener.onAll() : listener.onKey(idOfText(member.slice(this.cache.length + 1)));
    return this.listen('changes', onMember, listener);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(Array.from(this.open, (unsubscribe) => unsubscribe()));
  }

  private async listen(
    kind: 'events' | 'changes',
    onMessage: (message: string) => void,
    gaps: Pick<InvalidationListener, 'onGap' | 'onResume'>,
    onEnd?: () => void,
  ): Promise<Unsubscribe> {
    let isOver = false;
    const guarded = (tell: () => void): void => {
      try {
        if (!isOver) tell();
      } catch (error) {
        this.spec.logger.error(`A message for the cache '${this.spec.name}' was dropped: ${messageOf(error)}`);
      }
    };
    const leave = await this.connection.subscribe({
      channels: this.connection.layout.channelsOf(kind, this.cache),
      onMessage: (message) => guarded(() => onMessage(message)),
      onGap: () => guarded(() => gaps.onGap()),
      onResume: () => guarded(() => gaps.onResume()),
    });
    const unsubscribe = async (): Promise<void> => {
      if (!this.open.delete(unsubscribe)) return;
      isOver = true;
      onEnd?.();
      await leave();
    };
    this.open.add(unsubscribe);
    if (this.isClosed) await unsubscribe();
    return unsubscribe;
  }

  private eventOf(message: string): StoreEvent {
    const [type, member, text, previous] = JSON.parse(message) as EventMessage;
    const id = idOfText(member.slice(this.cache.length + 1));
    return {
      type,
      id,
      ...(text !== false && { entry: new RedisEntry(id, text) }),
      ...(previous !== false && { previous: new RedisEntry(id, previous) }),
    };
  }

  /** Has the server report the entries that expire unread. Whichever process asks first, each is reported once. */
  private async sweep(life: Life): Promise<void> {
    const { connection, cache } = this;
    const interval = connection.layout.buckets.length > 1 ? CLUSTER_SWEEP_EVERY_MS : SWEEP_EVERY_MS;
    let tracksAll = false;
    do {
      try {
        if (!tracksAll) await this.trackEarlierEntries(life);
        tracksAll = true;
        if (!life.isOver) await drain(connection, 'sweep', cache);
      } catch (error) {
        this.spec.logger.debug(`The cache '${this.spec.name}' was not checked for expiry: ${messageOf(error)}`);
      }
    } while (await life.pause(interval));
  }

  private async trackEarlierEntries(life: Life): Promise<void> {
    for await (const items of scanMembers(this.connection, this.cache)) {
      if (life.isOver) return;
      await runAll(this.connection, 'track', items);
    }
  }
}
