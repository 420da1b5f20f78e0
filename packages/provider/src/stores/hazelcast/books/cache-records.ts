import type { CacheOptions } from '@jcache/cache-api';
import { readRecord, recordText } from '../../cache-record.js';
import type { StoreSpec } from '../../engine.js';
import type { Connection } from '../connection/connection.js';
import { jsonData, stringData, textOf } from '../data/data.js';
import { RemoteCache } from '../protocol/remote-cache.js';
import { NO_TTL, type RemoteMap } from '../protocol/remote-map.js';
import { boundOf, optionsOf } from '../structures/cache-settings.js';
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
    const recorded = await this.read(address);
    if (structure === 'map') return recorded && { ...recorded, structure };
    const config = await new RemoteCache(this.connection, prefix, name).getConfig();
    // The record has more: it can hold both a time to live and a time to idle.
    return config && { ...boundOf(config), ...(recorded ?? optionsOf(config)), structure };
  }

  /** Whether the cache was made with the option `structure`, so that managers of the other kind should find it too. */
  async statesStructure(address: CacheAddress): Promise<boolean> {
    return (await this.read(address))?.structure !== undefined;
  }

  /** Sets up a structure that may be new, and records it if so. Gives the types that all its users must agree on. */
  async ensure(structure: Structure, spec: StoreSpec): Promise<DeclaredTypes> {
    const found = await this.find(structure.address);
    if (found === undefined) await this.create(structure, spec);
    const configured = await structure.setUp(spec);
    const [keyType, valueType] = (['keyType', 'valueType'] as const).map((name) => {
      const given = spec.options[name];
      return configured[name] ?? (typeof given === 'string' ? given : found?.[name]);
    });
    return { keyType, valueType };
  }

  /** False if the name is taken. */
  create(structure: Structure, spec: StoreSpec): Promise<boolean> {
    const key = keyOf(structure.address);
    return this.guard.hold(key, async ({ thread }) => {
      if ((await this.find(structure.address)) !== undefined) return false;
      const record = { ...(JSON.parse(recordText(spec)) as object), structure: spec.options.structure };
      await this.book.set(key, jsonData(JSON.stringify(record)), NO_TTL, NO_TTL, thread);
      await structure.setUp(spec);
      return true;
    });
  }

  forget(address: CacheAddress): Promise<void> {
    return this.book.delete(keyOf(address));
  }

  private async read(address: CacheAddress): Promise<CacheOptions | undefined> {
    const record = await this.book.get(keyOf(address));
    return record === null ? undefined : readRecord(textOf(record));
  }
}
