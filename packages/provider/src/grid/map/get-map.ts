// All of a map that is loaded before its first use.
import {
  IllegalArgumentError,
  IllegalStateError,
  checkCacheOptions,
  checkOneOf,
  checkOptions,
  checkThat,
  codeOf,
  hasMethods,
  messageOf,
  type OptionCheck,
} from '@jcache/cache-api';
import { isPattern } from '../../config/model/patterns.js';
import type { GridContext } from '../grid-context.js';
import { lazy } from '../lazy.js';
import type { GridMap } from './grid-map.js';
import { A_LOADER, isLoader } from './store-settings.js';
import type { IMap, MapOptions } from './types.js';

// prettier-ignore
const METHODS = [
  'get', 'getAll', 'containsKey', 'containsValue', 'size', 'isEmpty', 'keySet', 'values', 'entrySet', 'addIndex',
  'put', 'set', 'putAll', 'putIfAbsent', 'replace', 'replaceIfSame', 'setTtl',
  'remove', 'delete', 'clear', 'evict', 'evictAll', 'destroy', 'loadAll', 'flush',
  'withLock', 'lock', 'tryLock', 'isLocked',
  'addEntryListener', 'removeEntryListener', 'readFromEventJournal', 'getLocalMapStats',
] as const;

const MAP_CHECKS: Record<keyof MapOptions, OptionCheck> = {
  mapStore: checkThat(isLoader, A_LOADER),
  initialLoadMode: checkOneOf(['LAZY', 'EAGER']),
  writeBehind: (writeBehind) => checkCacheOptions({ writeBehind }, 'getMap'),
};

interface MapSlot {
  readonly options: MapOptions;
  readonly proxy: IMap;
  open(): Promise<GridMap>;
}

function slotOf(grid: GridContext, name: string, options: MapOptions = {}): MapSlot {
  return grid.named('map', name, () => {
    let opening: Promise<GridMap> | undefined;
    const open = (): Promise<GridMap> =>
      (opening ??= import('./open-map.js')
        .then(({ openMap }) => openMap(grid.host, name, options))
        .catch((error: unknown) => {
          opening = undefined;
          throw error;
        }));
    return { options, open, proxy: { ...lazy(METHODS, open), getName: () => name } as IMap };
  });
}

/** What stands behind the map of that name, for the structures that build on maps. */
export function gridMap(grid: GridContext, name: string): Promise<GridMap> {
  return slotOf(grid, name).open();
}

/** A store that is down must not keep the member from starting. */
async function start(grid: GridContext, name: string, loads: boolean): Promise<void> {
  try {
    const map = await gridMap(grid, name);
    if (loads) await map.ready();
  } catch (error) {
    if (codeOf(error) === 'JCACHE_CLOSED') return;
    grid.host.logger.error(`Map '${name}' did not start, and will try again at its next use: ${messageOf(error)}`);
  }
}

function checkMapOptions(options: MapOptions): void {
  checkOptions(options, MAP_CHECKS, 'getMap');
  const lacks =
    (options.writeBehind && !hasMethods(options.mapStore, 'store') && 'writeBehind needs a mapStore that can store') ||
    (options.initialLoadMode && !options.mapStore && 'initialLoadMode needs a mapStore');
  if (lacks) throw new IllegalArgumentError(`getMap: ${lacks}.`, { code: 'JCACHE_BAD_OPTION' });
}

export function getMap<K, V>(grid: GridContext, name: string, given: MapOptions<K, V> = {}): IMap<K, V> {
  checkMapOptions(given as MapOptions);
  const options = { ...given } as MapOptions;
  const slot = slotOf(grid, name, options);
  if (options.mapStore && options.mapStore !== slot.options.mapStore) {
    throw new IllegalStateError(`Map '${name}' is in use without this mapStore. Give it to the first getMap call.`);
  }
  if (options.initialLoadMode === 'EAGER') void start(grid, name, true);
  return slot.proxy as IMap<K, V>;
}

/** Opens the maps that must not wait for their first use. Gives a promise, which never fails, if there are any. */
export function startMaps(grid: GridContext): Promise<unknown> | undefined {
  const { config, connection } = grid.host;
  const starting = Object.entries(config.maps).flatMap(([name, { mapStore, entryListeners, eventJournal }]) => {
    const isEager = mapStore.enabled && mapStore.initialLoadMode === 'EAGER';
    const observes = entryListeners.length > 0 || (eventJournal.enabled && connection === undefined);
    if (isPattern(name) || name === 'default' || !(isEager || observes)) return [];
    return start(grid, name, isEager);
  });
  return starting.length > 0 ? Promise.all(starting) : undefined;
}
