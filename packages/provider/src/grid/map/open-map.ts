import { messageOf } from '@jcache/cache-api';
import { implementationOf } from '../../config/class-registry.js';
import type { GridHost } from '../grid-context.js';
import { GridMap } from './grid-map.js';
import { MapCore } from './map-core.js';
import type { MapData } from './map-data.js';
import { MemoryData } from './memory-data.js';
import { Persistence } from './persistence.js';
import { StoreCalls } from './store-calls.js';
import { storeSettings } from './store-settings.js';
import type { MapOptions } from './types.js';

async function openData(host: GridHost, name: string): Promise<MapData> {
  if (host.connection === undefined) return new MemoryData(host, name);
  const { ClusterData } = await import('./cluster-data.js');
  return ClusterData.open(host, host.connection, name);
}

/** Opens a map with its store and the listeners of its config, and has it closed with the instance. */
export async function openMap(host: GridHost, name: string, options: MapOptions): Promise<GridMap> {
  const { logger } = host;
  host.requireRunning();
  const config = host.config.findMapConfig(name);
  const settings = storeSettings(name, config.mapStore, options);
  const calls = new StoreCalls(name, host.properties, logger);
  const data = await openData(host, name);
  const persistence = settings && new Persistence(name, settings, data.backlog, calls, logger);
  const core = new MapCore(name, data, persistence, logger);
  const close = (): Promise<void> =>
    core.close().catch((error: unknown) => logger.error(`Map '${name}' failed to close: ${messageOf(error)}`));
  try {
    for (const entry of config.entryListeners) {
      const listener = implementationOf(entry);
      if (listener) await core.listeners.add(listener, undefined, entry.includeValue);
      if (listener && entry.local && host.connection) {
        logger.warn(`Map '${name}': a listener's 'local' has no effect, so it hears the changes on every member.`);
      }
    }
    await persistence?.init();
    host.onShutdown(close);
  } catch (error) {
    await close();
    throw error;
  }
  return new GridMap(core, host);
}
