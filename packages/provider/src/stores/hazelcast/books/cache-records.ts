import type { CacheOptions } from '@jcache/cache-api';
import { readRecord, recordText } from '../../cache-record.js';
import type { StoreSpec } from '../../engine.js';
import type { Connection } from '../connection/connection.js';
import { jsonData, stringData, textOf } from '../data/data.js';
import { RemoteCache } from '../protocol/remote-cache.js';
import { NO_TTL, type RemoteMap } from '../protocol/remote-map.js';
import { optionsOf } from '../structures/cache-settings.js';
import type { CacheAddress, DeclaredTypes, Structure } from '../structures/structure.js';
import { addressText, bookOf } from './book-keys.js';
import { KeyGuard } from './key-guard.js';

const keyOf = (address: CacheAddress): Buffer => stringData(addressText(address));

/** Which caches exist, and their settings. An ICache exists if it has a config, whoever made that. */
export class CacheRecords {
  private readonly book: RemoteMap;
  private readonly guard: KeyGuard;

  constructor(private readonly connection: Connection) {
    this.book = bookOf(connection, 'caches');
    this.guard = new KeyGuard(connection, this.book);
  }

  async find(address: CacheAddress): Promise<CacheOptions | undefined> {
    const { kind: structure, prefix, name } = address;
    const record = await this.book.get(keyOf(address));
    const recorded = record === null ? undefined : readRecord(textOf(record));
    if (structure === 'map') return recorded && { ...recorded, structure };
    const config = await new RemoteCache(this.connection, prefix, name).getConfig();
    return config && { ...(recorded ?? optionsOf(config)), structure };
  }

  /** Sets up a structure that may be new, and records it if so. */
  async ensure(structure: Structure, spec: StoreSpec): Promise<DeclaredTypes> {
    if ((await this.find(structure.address)) === undefined) await this.create(structure, spec);
    return structure.setUp(spec);
  }

  /** False if the name is taken. */
  create(structure: Structure, spec: StoreSpec): Promise<boolean> {
    const key = keyOf(structure.address);
    return this.guard.hold(key, async ({ thread }) => {
      if ((await this.find(structure.address)) !== undefined) return false;
      await this.book.set(key, jsonData(recordText(spec)), NO_TTL, NO_TTL, thread);
      await structure.setUp(spec);
      return true;
    });
  }

  forget(address: CacheAddress): Promise<void> {
    return this.book.delete(keyOf(address));
  }
}
