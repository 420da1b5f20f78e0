import { JAVA_INT_MAX } from '../../config/model/fields.js';
import { AS_TEXT } from '../messaging/coding.js';
import { Broadcast, type Watch } from '../messaging/listeners.js';
import type { QueueChange, QueueStore } from './queue-store.js';

export class MemoryQueue implements QueueStore<string> {
  readonly coding = AS_TEXT;
  readonly isRemote = false;
  private readonly events = new Broadcast<QueueChange<string>>();
  private items: string[] = [];
  /** Items before this have left. Shifting a long array would copy it every time. */
  private head = 0;

  /** 0 is unbounded. */
  constructor(private readonly maxSize = 0) {}

  addAll(items: string[]): boolean {
    if (items.length > this.remainingCapacity()) return false;
    for (const item of items) {
      this.items.push(item);
      this.events.send({ isAddition: true, item });
    }
    return true;
  }

  drain(most: number): string[] {
    const items = this.items.slice(this.head, this.head + most);
    this.head += items.length;
    if (this.head >= this.size()) [this.items, this.head] = [this.toArray(), 0];
    for (const item of items) this.events.send({ isAddition: false, item });
    return items;
  }

  peek(): string | undefined {
    return this.items[this.head];
  }

  remove(item: string): boolean {
    const index = this.items.indexOf(item, this.head);
    if (index < 0) return false;
    this.items.splice(index, 1);
    this.events.send({ isAddition: false, item });
    return true;
  }

  toArray(): string[] {
    return this.items.slice(this.head);
  }

  size(): number {
    return this.items.length - this.head;
  }

  remainingCapacity(): number {
    return (this.maxSize || JAVA_INT_MAX) - this.size();
  }

  clear(): void {
    this.drain(Infinity);
  }

  destroy(): void {
    [this.items, this.head] = [[], 0];
    // Those who wait for room must hear of it.
    this.events.send({ isAddition: false });
  }

  changes(): Watch<QueueChange<string>> {
    return this.events.watch;
  }
}
