import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { createCacheManager, type CacheManagerOptions } from 'jcache';
import { ManualClock } from '../../../../test/support/manual-clock.js';
import { Proxy } from '../../../../test/support/proxy.js';
import { requireRedis, sharedRedis } from '../../../../test/support/redis.js';
import { useWorkspace } from '../config/workspace.js';

/** Managers on a manual clock and a recording logger, which are closed after each test. */
export function useManagers() {
  const workspace = useWorkspace();
  const clock = new ManualClock();

  async function open(options: CacheManagerOptions = {}) {
    const manager = await createCacheManager({ clock, logger: workspace.logger, ...options });
    workspace.undo.push(() => manager.close());
    return manager;
  }

  /** A manager on a real Redis, behind a proxy that can cut it off. */
  async function openRemote(test: Mocha.Context) {
    requireRedis(test);
    const proxy = await Proxy.start((await sharedRedis()).port);
    workspace.undo.push(() => proxy.stop());
    const url = `redis://127.0.0.1:${proxy.port}`;
    return { proxy, manager: await open({ url, namespace: crypto.randomUUID(), requestTimeout: '5s' }) };
  }

  function listenTo(channel: string) {
    const events: any[] = [];
    const listener = (event) => void events.push(event);
    subscribe(channel, listener);
    workspace.undo.push(() => unsubscribe(channel, listener));
    return events;
  }

  return Object.assign(workspace, { clock, open, openRemote, listenTo });
}
