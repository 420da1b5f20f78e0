import { AsyncResource } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { invalidOption, messageOf } from '@jcache/cache-api';
import type { GridHost } from '../grid-context.js';

/** Starts to report events. It is active when it settles, and gives the function that ends it. */
export type Watch<Event> = (report: (event: Event) => void) => Promise<() => Promise<void>>;

/** The source of an in-process structure's events. */
export class Broadcast<Event> {
  private readonly reports = new Set<(event: Event) => void>();

  readonly watch: Watch<Event> = async (report) => {
    this.reports.add(report);
    return async () => void this.reports.delete(report);
  };

  send(event: Event): void {
    for (const report of this.reports) report(event);
  }
}

export function requireListener(listener: unknown, methods: readonly string[]): void {
  if (methods.some((method) => typeof (listener as Record<string, unknown> | null)?.[method] === 'function')) return;
  throw invalidOption('A listener', listener, `an object with one of the methods ${methods.join(', ')}`);
}

/** The listeners that one instance has on one structure. */
export class Listeners<Event> {
  private readonly stops = new Map<string, () => Promise<void>>();
  private isClosed = false;

  constructor(
    private readonly host: GridHost,
    private readonly description: string,
    private readonly watch: Watch<Event>,
  ) {
    host.onShutdown(() => {
      this.isClosed = true;
      return Promise.all([...this.stops.keys()].map((id) => this.remove(id)));
    });
  }

  /** `prepare` decodes an event and gives the call of the listener. Calls start in order, and are not waited for. */
  async add(prepare: (event: Event) => Promise<(() => unknown) | undefined>): Promise<string> {
    this.host.requireRunning();
    const id = randomUUID();
    let isActive = true;
    let last = Promise.resolve();
    const fail = (error: unknown): void =>
      this.host.logger.error(`A listener of ${this.description} failed: ${messageOf(error)}`);
    const deliver = async (event: Event): Promise<void> => {
      const call = await prepare(event);
      if (isActive && !this.isClosed) Promise.resolve(call?.()).catch(fail);
    };
    // Bound, or a listener would act as the owner of the locks that the event's sender holds.
    const report = AsyncResource.bind((event: Event) => void (last = last.then(() => deliver(event)).catch(fail)));
    const stop = await this.watch(report);
    this.stops.set(id, () => ((isActive = false), stop()));
    return id;
  }

  async remove(id: string): Promise<boolean> {
    const stop = this.stops.get(id);
    this.stops.delete(id);
    await stop?.();
    return stop !== undefined;
  }
}
