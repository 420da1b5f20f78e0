import {
  chain,
  isThenable,
  Duration,
  IllegalStateError,
  invalidOption,
  messageOf,
  requireKnownOptions,
  requirePresent,
  type Awaitable,
  type DurationInput,
} from '@jcache/cache-api';
import { sameValue } from '../../values/equality.js';
import type { GridHost } from '../grid-context.js';
import { decodeAll } from '../messaging/coding.js';
import { Listeners, requireListener } from '../messaging/listeners.js';
import { readWaitOptions, type WaitOptions } from '../messaging/wait-options.js';
import type { IQueue, ItemListener } from './api.js';
import type { QueueChange, QueueStore } from './queue-store.js';
import { Waiting } from './waiting.js';

function limitsOf(wait: DurationInput | WaitOptions, owner: string): [timeout: number, signal?: AbortSignal] {
  const isOptions = typeof wait === 'object' && !(wait instanceof Duration);
  const { timeout, signal } = readWaitOptions(isOptions ? wait : { timeout: wait }, owner);
  return [timeout ?? (signal ? Infinity : 0), signal];
}

function signalOf(options: WaitOptions, owner: string): AbortSignal | undefined {
  requireKnownOptions(options, ['signal'], owner);
  return readWaitOptions(options, owner).signal;
}

/** A queue as one instance uses it, on any engine. */
export class Queue<E, Stored> implements Omit<IQueue<E>, 'getName'> {
  private readonly waiting: Waiting;
  private readonly listeners: Listeners<QueueChange<Stored>>;
  private readonly transfers = new Set<Promise<unknown>>();

  constructor(
    private readonly host: GridHost,
    private readonly name: string,
    private readonly backing: QueueStore<Stored>,
  ) {
    this.waiting = new Waiting(backing, host.requireRunning);
    this.listeners = new Listeners(host, `the queue '${name}'`, backing.changes(true));
    host.onShutdown(async () => {
      this.waiting.close();
      while (this.transfers.size > 0) await Promise.allSettled(this.transfers);
    });
  }

  async offer(item: E, wait: DurationInput | WaitOptions = 0): Promise<boolean> {
    const limits = limitsOf(wait, 'offer');
    // With no pause, calls reach the queue in the order that they were made.
    return chain(this.encode(item), (stored) => this.insert([stored], ...limits));
  }

  async put(item: E, options: WaitOptions = {}): Promise<void> {
    await this.offer(item, { timeout: Infinity, signal: signalOf(options, 'put') });
  }

  async add(item: E): Promise<true> {
    if (await this.offer(item)) return true;
    const message = `The queue '${this.name}' is full. Wait for room with put or offer, or raise its max-size.`;
    throw new IllegalStateError(message, { code: 'JCACHE_QUEUE_FULL' });
  }

  async addAll(items: Iterable<E>): Promise<boolean> {
    if (typeof items !== 'object' || !items?.[Symbol.iterator]) throw invalidOption('addAll: items', items, 'a list');
    const stored = [...items].map((item) => this.encode(item));
    return this.insert(stored.some(isThenable) ? await Promise.all(stored) : (stored as Stored[]), 0);
  }

  async poll(wait: DurationInput | WaitOptions = 0): Promise<E | undefined> {
    return (await this.pollSeveral(1, ...limitsOf(wait, 'poll')))[0];
  }

  /** Waits for one item, and takes as many as there are then, up to `most`. */
  async pollSeveral(most: number, timeout: number, signal?: AbortSignal): Promise<E[]> {
    const taken: E[] = [];
    await this.waiting.for('item', async () => (await this.drainTo(taken, most)) || undefined, timeout, signal);
    return taken;
  }

  async take(options: WaitOptions = {}): Promise<E> {
    return (await this.poll({ timeout: Infinity, signal: signalOf(options, 'take') })) as E;
  }

  async peek(): Promise<E | undefined> {
    const head = await this.store.peek();
    return head === undefined ? undefined : ((await this.backing.coding.decode(head)) as E);
  }

  async drainTo(target: E[], maxElements = Infinity): Promise<number> {
    if (!Array.isArray(target) || !Object.isExtensible(target)) {
      throw invalidOption('drainTo: target', target, 'an array that can grow');
    }
    if (!(maxElements >= 0 && Math.floor(maxElements) === maxElements)) {
      throw invalidOption('drainTo: maxElements', maxElements, 'a whole number of 0 or more');
    }
    return this.transfer(this.moveTo(target, maxElements));
  }

  async remove(item: E): Promise<boolean> {
    for (;;) {
      const stored = await this.find(item);
      if (stored === undefined) return false;
      if (await this.store.remove(stored)) return true;
    }
  }

  async contains(item: E): Promise<boolean> {
    return (await this.find(item)) !== undefined;
  }

  async toArray(): Promise<E[]> {
    return decodeAll(this.backing.coding, await this.store.toArray());
  }

  async size(): Promise<number> {
    return this.store.size();
  }

  async isEmpty(): Promise<boolean> {
    return (await this.store.size()) === 0;
  }

  async remainingCapacity(): Promise<number> {
    return this.store.remainingCapacity();
  }

  async clear(): Promise<void> {
    await this.store.clear();
  }

  async destroy(): Promise<void> {
    await this.store.destroy();
  }

  async addItemListener(listener: ItemListener<E>): Promise<string> {
    requireListener(listener, ['itemAdded', 'itemRemoved']);
    return this.listeners.add(async ({ isAddition, item }) => {
      const method = listener[isAddition ? 'itemAdded' : 'itemRemoved'];
      if (method === undefined || item === undefined) return undefined;
      return method.bind(listener, { name: this.name, item: (await this.backing.coding.decode(item)) as E });
    });
  }

  removeItemListener(id: string): Promise<boolean> {
    return this.listeners.remove(id);
  }

  private get store(): QueueStore<Stored> {
    this.host.requireRunning();
    return this.backing;
  }

  private encode(item: E): Awaitable<Stored> {
    return this.store.coding.encode(requirePresent(item, 'An item'));
  }

  private async insert(items: Stored[], timeout: number, signal?: AbortSignal): Promise<boolean> {
    const attempt = async (): Promise<true | undefined> => (await this.transfer(this.store.addAll(items))) || undefined;
    return (await this.waiting.for('room', attempt, timeout, signal)) ?? false;
  }

  /** A shutdown waits for it, or nobody would learn where the items are. */
  private async transfer<T>(work: Awaitable<T>): Promise<T> {
    if (!(work instanceof Promise)) return work;
    this.transfers.add(work);
    return work.finally(() => this.transfers.delete(work));
  }

  private async moveTo(target: E[], most: number): Promise<number> {
    const items = await this.store.drain(most, (late) => late.forEach((item) => void this.giveBack(item)));
    const failures: unknown[] = [];
    for (const item of items) {
      try {
        target.push((await this.backing.coding.decode(item)) as E);
      } catch (error) {
        failures.push(error);
        await this.giveBack(item);
      }
    }
    if (failures.length > 0) throw failures[0];
    return items.length;
  }

  /** For an item that left the queue but cannot reach its taker. A queue takes items only at its tail. */
  private async giveBack(item: Stored): Promise<void> {
    const report = (error: unknown): void =>
      this.host.logger.error(`An item may not have been put back in the queue '${this.name}': ${messageOf(error)}`);
    try {
      if (!(await this.transfer(this.backing.addAll([item])))) this.insert([item], Infinity).catch(report);
    } catch (error) {
      report(error);
    }
  }

  /** Members compare bytes, in which the order of an object's fields counts. */
  private async find(item: E): Promise<Stored | undefined> {
    requirePresent(item, 'An item');
    for (const stored of await this.store.toArray()) {
      const decoded = await decodeAll(this.backing.coding, [stored]).catch(() => []);
      if (decoded.some((other) => sameValue(other, item))) return stored;
    }
    return undefined;
  }
}
