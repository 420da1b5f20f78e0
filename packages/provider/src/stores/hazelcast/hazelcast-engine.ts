import type { CacheOptions } from '@jcache/cache-api';
import type { SharedEngine, StoreSpec } from '../engine.js';
import type { SharedStore } from '../store.js';
import { BookKeys } from './books/book-keys.js';
import type { Books } from './books/books.js';
import { scopeOfKind } from './books/tag-index.js';
import type { Connection } from './connection/connection.js';
import { stringData } from './data/data.js';
import { HazelcastStore } from './hazelcast-store.js';
import { destroyProxy } from './protocol/client-messages.js';
import { unhonouredOptions } from './structures/cache-settings.js';
import { structureAt } from './structures/index.js';
import type { CacheAddress, Structure } from './structures/structure.js';

type Kind = CacheAddress['kind'];

interface HazelcastEngineOptions {
  /** What stands before the name of an ICache. */
  readonly prefix: string;
  /** The structure of a cache whose options name none. */
  readonly structure: Kind;
  /** Whether the members run on the config that the caches' options came from. */
  readonly membersShareConfig: boolean;
}

const KINDS: readonly Kind[] = ['map', 'cache'];

/** The caches of one manager on a Hazelcast cluster. */
export class HazelcastEngine implements SharedEngine {
  readonly shared = true;
  readonly description: string;
  private readonly stores = new Set<HazelcastStore>();

  constructor(
    private readonly connection: Connection,
    private readonly books: Books,
    private readonly options: HazelcastEngineOptions,
  ) {
    this.description = connection.description;
  }

  open(spec: StoreSpec): SharedStore {
    const structure = this.structureOf(spec.name, spec.options.structure);
    const warning = unhonouredOptions(structure.address, spec.options);
    if (warning) spec.logger[this.options.membersShareConfig ? 'info' : 'warn'](warning);
    const store = new HazelcastStore(this.connection, this.books, structure, spec, () => this.stores.delete(store));
    this.stores.add(store);
    return store;
  }

  create(spec: StoreSpec): Promise<boolean> {
    return this.books.records.create(this.structureOf(spec.name, spec.options.structure), spec);
  }

  async find(name: string): Promise<CacheOptions | undefined> {
    const { structure } = this.options;
    const { records } = this.books;
    const other = this.addressOf(name, structure === 'map' ? 'cache' : 'map');
    const [found, isOther] = await Promise.all([
      records.find(this.addressOf(name, structure)),
      records.statesStructure(other),
    ]);
    return found ?? (isOther ? records.find(other) : undefined);
  }

  async destroy(name: string, kind?: Kind): Promise<void> {
    const { address, object } = this.structureOf(name, kind);
    const bookKeys = new BookKeys(this.connection, address);
    await this.books.claims.endWhere((bookKey) => bookKeys.owns(bookKey));
    await this.books.tags.forget(address);
    await this.connection.send(destroyProxy(object));
    await this.books.records.forget(address);
  }

  /** A read, which unlike the protocol's ping fails on a cluster that cannot hold data. */
  async ping(): Promise<void> {
    await this.books.locks.get(stringData(`ping ${this.connection.uniqueNumber()}`));
  }

  async removeTagged(tags: readonly string[]): Promise<void> {
    await this.books.tags.evict(
      KINDS.map((kind) => scopeOfKind(this.addressOf('', kind))),
      tags,
    );
  }

  async close(): Promise<void> {
    await Promise.all([...this.stores].map((store) => store.close()));
  }

  private addressOf(name: string, kind: Kind): CacheAddress {
    return { kind, prefix: kind === 'map' ? '' : this.options.prefix, name };
  }

  private structureOf(name: string, kind = this.options.structure): Structure {
    return structureAt(this.connection, this.addressOf(name, kind));
  }
}
