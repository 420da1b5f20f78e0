import type { DurationInput } from '@jcache/cache-api';
import { lazy } from '../lazy.js';
import type { InstanceScope } from '../messaging/instance-scope.js';
import type { WaitOptions } from '../messaging/wait-options.js';

/** An item that entered or left a queue. */
export interface ItemEvent<E> {
  /** The queue's name. */
  readonly name: string;
  readonly item: E;
}

/** Told of a queue's changes, whoever makes them. */
export interface ItemListener<E> {
  itemAdded?(event: ItemEvent<E>): unknown;
  itemRemoved?(event: ItemEvent<E>): unknown;
}

/**
 * A first-in, first-out queue, bounded by its config's `maxSize`. It holds copies. A call whose wait times out or is
 * aborted has changed nothing; one that an abort reaches too late succeeds.
 */
export interface IQueue<E = unknown> {
  getName(): string;
  /** False if there is no room. It waits only if given a timeout or a signal. */
  offer(item: E, wait?: DurationInput | WaitOptions): Promise<boolean>;
  /** Waits for room. */
  put(item: E, options?: Pick<WaitOptions, 'signal'>): Promise<void>;
  /** Rejects with `JCACHE_QUEUE_FULL` if there is no room. */
  add(item: E): Promise<true>;
  /** Adds all or, if there is no room for all, none. */
  addAll(items: Iterable<E>): Promise<boolean>;
  /** Removes the head; `undefined` if there is none. It waits only if given a timeout or a signal. */
  poll(wait?: DurationInput | WaitOptions): Promise<E | undefined>;
  /** Waits for an item, and removes it. */
  take(options?: Pick<WaitOptions, 'signal'>): Promise<E>;
  peek(): Promise<E | undefined>;
  /** Moves items to the end of an array, and gives their number. */
  drainTo(target: E[], maxElements?: number): Promise<number>;
  /** Removes the first item that is equal by structure. */
  remove(item: E): Promise<boolean>;
  contains(item: E): Promise<boolean>;
  toArray(): Promise<E[]>;
  size(): Promise<number>;
  isEmpty(): Promise<boolean>;
  /** A queue without a bound holds 2,147,483,647 items. */
  remainingCapacity(): Promise<number>;
  clear(): Promise<void>;
  /** Drops the items without events, and frees what the queue holds on a cluster. Using it again starts it anew. */
  destroy(): Promise<void>;
  /** Gives an id for `removeItemListener`. */
  addItemListener(listener: ItemListener<E>): Promise<string>;
  removeItemListener(id: string): Promise<boolean>;
}

const METHODS = [
  'offer',
  'put',
  'add',
  'addAll',
  'poll',
  'take',
  'peek',
  'drainTo',
  'remove',
  'contains',
  'toArray',
  'size',
  'isEmpty',
  'remainingCapacity',
  'clear',
  'destroy',
  'addItemListener',
  'removeItemListener',
] as const;

export function queueOf<E>(scope: InstanceScope, name: string): IQueue<E> {
  return scope.named('queue', name, () => ({
    getName: () => name,
    ...lazy(METHODS, async (): Promise<Omit<IQueue<E>, 'getName'>> =>
      (await import('./open.js')).openQueue(scope, name),
    ),
  }));
}
