// Loaders, writers, policies and listeners that note their calls, one line for each key.
import { eventually } from '../../../../test/support/async.js';
import { expect } from 'chai';

class Spy {
  calls: string[] = [];
  closed = 0;

  /** The calls since the last time. */
  take() {
    return this.calls.splice(0);
  }

  close() {
    this.closed++;
  }
}

export class SpyLoader extends Spy {
  constructor(private readonly source: Record<string, unknown> = {}) {
    super();
  }

  async load(key: string) {
    this.calls.push(`load ${key}`);
    return this.source[key];
  }

  async loadAll(keys: string[]) {
    this.calls.push(...keys.map((key) => `loadAll ${key}`));
    return new Map(keys.filter((key) => key in this.source).map((key) => [key, this.source[key]]));
  }
}

export class SpyWriter extends Spy {
  /** While set, every call fails with it. */
  failure?: Error;

  async write({ key, value }) {
    this.note([`write ${key}=${value}`]);
  }

  async delete(key) {
    this.note([`delete ${key}`]);
  }

  async writeAll(entries: any[]) {
    this.note(entries.map(({ key, value }) => `writeAll ${key}=${value}`));
    entries.length = 0;
  }

  async deleteAll(keys: any[]) {
    this.note(keys.map((key) => `deleteAll ${key}`));
    keys.length = 0;
  }

  private note(calls: string[]) {
    if (this.failure) throw this.failure;
    this.calls.push(...calls);
  }
}

/** Gives the `answers`, which a test may change. An error among them is thrown. */
export class SpyPolicy extends Spy {
  constructor(public answers: { creation?: any; access?: any; update?: any } = { creation: Infinity }) {
    super();
  }

  getExpiryForCreation() {
    return this.answer('creation');
  }

  getExpiryForAccess() {
    return this.answer('access');
  }

  getExpiryForUpdate() {
    return this.answer('update');
  }

  private answer(occasion: string) {
    this.calls.push(occasion);
    const answer = this.answers[occasion];
    if (answer instanceof Error) throw answer;
    return answer;
  }
}

export class SpyListener extends Spy {
  events: any[] = [];

  onCreated(events) {
    this.note('created', events);
  }

  onUpdated(events) {
    this.note('updated', events);
  }

  onRemoved(events) {
    this.note('removed', events);
  }

  onExpired(events) {
    this.note('expired', events);
  }

  /** As a synchronous registration that asks for old values. */
  get synchronous() {
    return { listener: this, synchronous: true, oldValueRequired: true };
  }

  /** Waits until exactly these events have come, in this order. */
  heard(...calls: string[]) {
    return eventually(() => void expect(this.calls).to.eql(calls));
  }

  /**
   * Takes all the events of these keys so far, even where they travel through a server: it writes a mark to each key,
   * whose event must be the last of that key. The marks stay in the cache.
   */
  async drain(cache, ...keys: string[]) {
    const isMark = (call: string) => call.endsWith('=mark');
    for (const key of keys) await cache.put(key, 'mark');
    await eventually(() => expect(this.calls.filter(isMark)).to.have.length(keys.length));
    return this.take().filter((call) => !isMark(call));
  }

  private note(type: string, events: any[]) {
    this.events.push(...events);
    this.calls.push(...events.map(({ key, value }) => `${type} ${key}=${value}`));
  }
}
