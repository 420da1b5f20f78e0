// What a test of the fault suite works with: a server, child processes, and the source behind their caches.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import type { CacheOptions } from 'jcache';
import { uniqueName } from '../../packages/provider/test/conformance/rules.js';
import { eventually, gate } from '../support/async.js';
import type { Application, Settings } from './application.js';
import { Channel } from '../support/channel.js';
import type { Site } from './engines.js';

/** For tests that no deadline should disturb, even on a busy machine. */
export const PATIENT = { requestTimeout: 15_000, connectTimeout: 30_000 };

/** The database. Its answer is the key and the version at the moment it was asked. */
export class Source {
  version = 1;
  readonly asked: string[] = [];
  answer = (key: string): unknown => `${key} v${this.version}`;
  #hold: { began: ReturnType<typeof gate>; release: ReturnType<typeof gate> } | undefined;

  async read(key: string) {
    this.asked.push(key);
    const [value, hold] = [this.answer(key), this.#hold];
    this.#hold = undefined;
    hold?.began.open();
    await hold?.release.promise;
    return value;
  }

  /** Keeps the next load open until it is released. */
  holdNext() {
    const { began, release } = (this.#hold = { began: gate(), release: gate() });
    return { began: began.promise, release: () => release.open() };
  }
}

export class Child {
  source = new Source();
  readonly process = fork(join(import.meta.dirname, 'child.ts'), {
    execArgv: ['--import=tsx'],
    serialization: 'advanced',
  });
  readonly exited = once(this.process, 'exit');
  readonly channel = new Channel(this.process, (_method, [key]) => this.source.read(key));

  async kill() {
    this.process.kill('SIGKILL');
    await this.exited;
  }
}

export type App = Application & { child: Child };

/** Children are slow to start, so tests share them. */
export class Children {
  readonly #idle: Child[] = [];

  /** Lets them start while something else does. */
  prepare(count: number) {
    while (this.#idle.length < count) this.#idle.push(new Child());
  }

  take() {
    return this.#idle.shift() ?? new Child();
  }

  giveBack(child: Child) {
    if (child.process.connected) this.#idle.unshift(child);
  }

  async stop() {
    await Promise.all(this.#idle.splice(0).map((child) => child.kill()));
  }
}

/** One test's cache, and the applications that share it. */
export class Stage {
  readonly name = uniqueName();
  readonly source = new Source();
  readonly #taken: Child[] = [];

  constructor(
    readonly site: Site,
    readonly kind: CacheOptions,
    private readonly children: Children,
  ) {}

  /** An application in a process of its own. */
  async app(settings: Partial<Settings> = {}): Promise<App> {
    const child = this.children.take();
    this.#taken.push(child);
    child.source = this.source;
    const cache = { ...this.kind, ...settings.cache };
    await child.channel.ask('open', { url: this.site.url, name: this.name, ...PATIENT, ...settings, cache });
    return new Proxy({ child } as App, {
      get: (own, method: string) =>
        method === 'then' ? undefined : (own[method] ?? ((...args) => child.channel.ask(method, ...args))),
    });
  }

  apps(count: number, settings?: Partial<Settings>) {
    return Promise.all(Array.from({ length: count }, () => this.app(settings)));
  }

  /** Calls until a call is answered without the source, and gives that answer. */
  cached(app: App, key: string) {
    return eventually(async () => {
      const before = this.source.asked.length;
      const value = await app.get(key);
      expect(this.source.asked, `a hit on ${key}`).to.have.length(before);
      return value;
    }, 30_000);
  }

  async dispose() {
    this.site.proxy.restore();
    this.site.server.resume();
    await Promise.allSettled(this.#taken.map((child) => child.channel.ask('close')));
    for (const child of this.#taken) this.children.giveBack(child);
  }
}

/** Registers a test, which runs on each kind of cache that the engine has. */
export type Scenario = (title: string, play: (stage: Stage) => Promise<void>) => void;

export async function timed<T>(action: () => Promise<T>) {
  const start = performance.now();
  return { value: await action(), milliseconds: performance.now() - start };
}
