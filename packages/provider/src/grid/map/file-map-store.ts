import { IllegalStateError, invalidOption } from '@jcache/cache-api';
import type { EntryFiles } from './entry-files.js';
import type { MapStore } from './types.js';

/** Keeps each entry of one map in a file of its own, which a write replaces atomically and durably. */
export class FileMapStore<K = unknown, V = unknown> implements MapStore<K, V> {
  private files: Promise<EntryFiles> | undefined;
  private served: string | undefined;
  private place: { directory: string; mapName?: string } | undefined;

  /** Without a `directory`, each map gets a folder within the one that the config's property `directory` names. */
  constructor(directory?: string) {
    if (directory !== undefined) this.place = { directory: requirePath(directory) };
  }

  async init(properties: Readonly<Record<string, string>>, mapName: string): Promise<void> {
    this.place ??= { directory: requirePath(properties.directory), mapName };
    if ((this.served ??= mapName) !== mapName) {
      throw new IllegalStateError(`This FileMapStore serves map '${this.served}'. Give each map its own.`);
    }
    await this.open();
  }

  // Without NoInfer, a store that is made inside a getMap call would take its values to be null.
  async load(key: K): Promise<NoInfer<V> | undefined> {
    return (await this.open()).read(key) as Promise<V | undefined>;
  }

  async loadAllKeys(): Promise<K[]> {
    return (await this.open()).keys() as Promise<K[]>;
  }

  async store(key: K, value: V): Promise<void> {
    await (await this.open()).write([[key, value]]);
  }

  async storeAll(entries: Map<K, V>): Promise<void> {
    await (await this.open()).write([...entries], (key) => entries.delete(key as K));
  }

  async delete(key: K): Promise<void> {
    await this.deleteAll([key]);
  }

  async deleteAll(keys: K[]): Promise<void> {
    await (await this.open()).remove(keys);
  }

  private open(): Promise<EntryFiles> {
    const directory = requirePath(this.place?.directory);
    return (this.files ??= import('./entry-files.js')
      .then(({ EntryFiles }) => EntryFiles.open(directory, this.place?.mapName))
      .catch((error: unknown) => {
        this.files = undefined;
        throw error;
      }));
  }
}

function requirePath(directory: unknown): string {
  if (typeof directory === 'string' && directory !== '') return directory;
  throw invalidOption(
    "A FileMapStore's directory",
    directory,
    "a path, in its constructor or the property 'directory'",
  );
}
