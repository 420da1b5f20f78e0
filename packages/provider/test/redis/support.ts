import { randomUUID } from 'node:crypto';
import { systemClock } from '@jcache/cache-api';
import type { StoreSpec } from '@jcache/provider/stores/engine';
import { openRedisEngine, type RedisEngineOptions } from '@jcache/provider/stores/redis/redis-engine';
import type { Write } from '@jcache/provider/stores/store';
import { recordingLogger } from '../../../../test/support/recording-logger.js';

export function engineWith(options: Partial<RedisEngineOptions>) {
  const defaults = { requestTimeout: 10_000, connectTimeout: 10_000, holdsProcess: true, logger: recordingLogger() };
  return openRedisEngine({ ...defaults, settings: {}, ...options });
}

export function specOf(name: string, more: Partial<StoreSpec> = {}): StoreSpec {
  return { name, options: {}, expiry: undefined, clock: systemClock, logger: recordingLogger(), ...more };
}

export function write(value: unknown, time = Infinity, { tags, ...more }: any = {}): Write {
  return { value, tags, lifetime: { onCreate: time, onUpdate: time, ...more } };
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);

/** Call it in a `describe`: what a test opens through it is closed after that test, and has that test's namespace. */
export function scope() {
  const cleanUps: (() => unknown)[] = [];
  const tools = {
    namespace: '',
    defer: (cleanUp: () => unknown) => void cleanUps.unshift(cleanUp),
    engine(options: Partial<RedisEngineOptions>) {
      const engine = engineWith({ namespace: tools.namespace, ...options });
      tools.defer(() => engine.close());
      return engine;
    },
    store(options: Partial<RedisEngineOptions>, name = 'c', spec?: Partial<StoreSpec>) {
      const store = tools.engine(options).open(specOf(name, spec));
      tools.defer(() => store.close());
      return store;
    },
  };
  beforeEach(() => void (tools.namespace = randomUUID().slice(0, 8)));
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0)) await cleanUp();
  });
  return tools;
}

/** Keeps what a near cache would hear, as `gap`, `resume`, `all` or a key's id. */
export function recordingWatcher() {
  const heard: unknown[] = [];
  return {
    heard,
    onKey: (id) => void heard.push(id),
    onAll: () => void heard.push('all'),
    onGap: () => void heard.push('gap'),
    onResume: () => void heard.push('resume'),
  };
}
