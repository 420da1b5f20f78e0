import { IllegalStateError, chain, isThenable, processWide, type Awaitable } from '@jcache/cache-api';
import type { HazelcastInstance } from './hazelcast-instance.js';

/** An instance in use, and the way to give it back. */
export interface InstanceLease {
  readonly instance: HazelcastInstance;
  release(): Promise<void>;
}

interface Entry {
  instance: Awaitable<HazelcastInstance>;
  /** How many managers use an instance that was started for them. One that the user started has no count. */
  users: number | undefined;
}

/** The members, or the clients, of this process by name. */
export class InstanceRegistry {
  private readonly entries = new Map<string, Entry>();
  private sequence = 0;

  find(name: string): HazelcastInstance | undefined {
    const instance = this.entry(name)?.instance;
    return isThenable(instance) ? undefined : instance;
  }

  all(): HazelcastInstance[] {
    return [...this.entries.keys()].flatMap((name) => this.find(name) ?? []);
  }

  /** Whether an instance of that name is running or starting. */
  has(name: string): boolean {
    return this.entry(name) !== undefined;
  }

  /** A name that no instance has. */
  uniqueName(name: (number: number) => string): string {
    for (;;) if (!this.has(name(++this.sequence))) return name(this.sequence);
  }

  /** Starts an instance that lives until it is shut down. */
  add(name: string, start: () => Awaitable<HazelcastInstance>): Awaitable<HazelcastInstance> {
    if (!this.has(name)) return this.start(name, start, undefined).instance;
    throw new IllegalStateError(
      `An instance named '${name}' is running already. Shut it down, or choose another name.`,
      {
        code: 'JCACHE_INSTANCE_EXISTS',
      },
    );
  }

  /** The instance of that name. One that has to be started ends when its last lease is released. */
  lease(name: string, start: () => Awaitable<HazelcastInstance>): Awaitable<InstanceLease> {
    const entry = this.entry(name) ?? this.start(name, start, 0);
    if (entry.users !== undefined) entry.users++;
    return chain(entry.instance, (instance) => ({
      instance,
      async release() {
        if (entry.users !== undefined && --entry.users === 0 && instance.isRunning()) await instance.shutdown();
      },
    }));
  }

  async shutdownAll(): Promise<void> {
    await Promise.allSettled([...this.entries.values()].map(async ({ instance }) => (await instance).shutdown()));
  }

  private entry(name: string): Entry | undefined {
    const entry = this.entries.get(name);
    return entry && (isThenable(entry.instance) || entry.instance.isRunning()) ? entry : undefined;
  }

  private start(name: string, start: () => Awaitable<HazelcastInstance>, users: number | undefined): Entry {
    const entry: Entry = { instance: start(), users };
    this.entries.set(name, entry);
    const forget = (): void => void (this.entries.get(name) === entry && this.entries.delete(name));
    const running = chain(entry.instance, (instance) => {
      entry.instance = instance;
      instance.onShutdown(forget);
    });
    if (isThenable(running)) running.catch(forget);
    return entry;
  }
}

export const members = processWide('members', () => new InstanceRegistry());
export const clients = processWide('clients', () => new InstanceRegistry());
