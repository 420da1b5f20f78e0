// One of the soak's processes. It calls the service until it is told to stop, and sends its parent what it saw.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { createCacheManager, enableCaching } from 'jcache';
import { Channel } from '../test/support/channel.js';
import { now, type Entry, type Row } from './history.js';
import { serviceFor, unguardedRead, type CacheUnderSoak, type How, type Service, type Source } from './service.js';

export interface WorkerSettings {
  readonly index: number;
  readonly processes: number;
  /** None for caches in this process. */
  readonly url: string | undefined;
  readonly caches: readonly CacheUnderSoak[];
  readonly callsPerSecond: number;
  readonly unguarded: boolean;
}

const READERS = 8;
const WRITERS = 2;
const KEYS_PER_WRITER = 2;
/** Of keys that never come again, so that whatever is kept for each key shows as growth. */
const ONE_OFF_SHARE = 0.05;
const CLEAR_SHARE = 0.02;
const REPORT_EVERY_MS = 1000;
const SAMPLE_EVERY_MS = 5000;

const pick = <T>(items: readonly T[]): T => items[randomInt(items.length)];

class Worker {
  isStopping = false;
  private readonly entries: Entry[] = [];
  private readonly services = new Map<CacheUnderSoak, Service>();
  /** Lets the error handler tell which change has failed. */
  private readonly currentChange = new AsyncLocalStorage<{ failed: boolean }>();
  private oneOffs = 0;

  constructor(private readonly settings: WorkerSettings) {}

  async run(): Promise<void> {
    const { url, caches, index, unguarded } = this.settings;
    const ignore = (): void => {};
    const cacheManager = await createCacheManager({
      url,
      caches: Object.fromEntries(caches.map(({ name, options }) => [name, options])),
      logger: { debug: ignore, info: ignore, warn: ignore, error: (text) => this.note('problem', `logged: ${text}`) },
    });
    const handle = (error: unknown): void => this.onEngineError(error);
    enableCaching({
      cacheManager,
      errorHandler: {
        handleCacheGetError: handle,
        handleCachePutError: handle,
        handleCacheEvictError: handle,
        handleCacheClearError: handle,
      },
    });
    for (const cache of caches) {
      const service = serviceFor(cache, source, index);
      // The cache API's put has no tags, and a tag evict that misses its entry would prove nothing.
      if (unguarded && !cache.tagged) {
        service.read = unguardedRead((await cacheManager.getCache<string, Row>(cache.name))!, source, index);
      }
      this.services.set(cache, service);
    }

    const timers = [
      setInterval(() => void this.report(), REPORT_EVERY_MS),
      setInterval(() => this.sample(), SAMPLE_EVERY_MS),
    ];
    await parent.ask('ready');
    await Promise.all([
      ...Array.from({ length: READERS }, () => this.repeat(() => this.read())),
      ...Array.from({ length: WRITERS }, (_, writer) => this.repeat(() => this.change(writer))),
    ]);
    timers.forEach(clearInterval);
    await cacheManager.close();
    await this.report();
  }

  note(kind: 'engine error' | 'problem', text: string): void {
    this.entries.push({ kind, process: this.settings.index, at: now(), text });
  }

  private async repeat(call: () => Promise<void>): Promise<void> {
    const meanPause = (1000 * (READERS + WRITERS)) / this.settings.callsPerSecond;
    while (!this.isStopping) {
      await call().catch((error: unknown) => this.note('problem', `a decorated method failed: ${inspect(error)}`));
      await sleep(Math.random() * 2 * meanPause);
    }
  }

  private async read(): Promise<void> {
    const { index, processes, url, caches } = this.settings;
    const cache = pick(caches);
    const owner = url === undefined ? index : randomInt(processes);
    const key =
      Math.random() < ONE_OFF_SHARE
        ? `${cache.name}/${index}/once ${++this.oneOffs}`
        : keyOf(cache, owner, randomInt(WRITERS));
    const start = now();
    const row = await this.services.get(cache)!.read(key);
    this.entries.push({ kind: 'read', process: index, key, start, end: now(), near: !!cache.options.nearCache, row });
  }

  private async change(writer: number): Promise<void> {
    const { index, caches } = this.settings;
    const cache = pick(caches);
    const key = keyOf(cache, index, writer);
    const ways: How[] = cache.tagged ? ['put', 'evict', 'tag evict', 'tag evict in all caches'] : ['put', 'evict'];
    const how = Math.random() < CLEAR_SHARE ? 'clear' : pick(ways);
    const [outcome, start] = [{ failed: false }, now()];
    const { version } = await this.currentChange.run(outcome, () => this.services.get(cache)!.change[how](key));
    this.entries.push({ kind: 'change', process: index, key, start, end: now(), how, version, ...outcome });
  }

  private onEngineError(error: unknown): void {
    const change = this.currentChange.getStore();
    if (change) change.failed = true;
    const { code = '' } = error as { code?: string };
    if (/^JCACHE_(TIMEOUT|UNAVAILABLE)$/.test(code)) this.note('engine error', code);
    else this.note('problem', `an error that is no outage: ${inspect(error)}`);
  }

  private sample(): void {
    gc!();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    this.entries.push({ kind: 'memory', process: this.settings.index, at: now(), bytes: heapUsed + arrayBuffers });
  }

  private async report(): Promise<void> {
    await parent.ask('record', this.entries.splice(0));
  }
}

/** Only one writer changes a key: of two puts that race, no cache could tell which has the source's last word. */
function keyOf({ name }: CacheUnderSoak, owner: number, writer: number): string {
  return `${name}/${owner}/${writer}.${randomInt(KEYS_PER_WRITER)}`;
}

const worker = new Worker(JSON.parse(process.argv[2]) as WorkerSettings);
const parent = new Channel(process as unknown as ChildProcess, async () => void (worker.isStopping = true));
const source: Source = { read: (key) => parent.ask('read', key), write: (key) => parent.ask('write', key) };

process.on('unhandledRejection', (error) => worker.note('problem', `unhandled rejection: ${inspect(error)}`));
process.on('disconnect', () => process.exit(1));
await worker.run();
// From here on, only what the library still holds could keep this process alive, and a rejection ends it.
process.removeAllListeners('unhandledRejection');
process.channel!.unref();
