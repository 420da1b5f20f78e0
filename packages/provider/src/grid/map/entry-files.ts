// The file store's format. See docs/grid.md.
import { createHash, randomUUID } from 'node:crypto';
import { mkdir, open, readFile, readdir, rename, rm } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { CacheException, codeOf, ignore } from '@jcache/cache-api';
import { mapBounded } from '../../stores/hazelcast/batches.js';
import { decodeValue, encodeValue, type ValueForm } from '../../values/codec.js';
import { decodeKey, encodeKey, idOfText, keyText } from '../../values/keys.js';

const VERSION = 1;
const ENTRY = /^[0-9a-f]{64}\.json$/;
const DRAFT = /^[0-9a-f]{64}\.json\.[0-9a-f-]{36}\.tmp$/;
const FILES_AT_ONCE = 16;

interface EntryFile {
  readonly jcache: number;
  readonly key: string;
  readonly form: ValueForm;
  readonly value: string;
}

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');
const fileNameOf = (text: string): string => `${hashOf(text)}.json`;
const textOfKey = (key: unknown): string => keyText(encodeKey(key));
const isMissing = (error: unknown): boolean => codeOf(error) === 'ENOENT';

/** Readable, yet never a path, and distinct also where case is ignored. */
const folderOf = (mapName: string): string =>
  `${mapName.replace(/[^\w-]/g, '_').slice(0, 40)}-${hashOf(keyText(mapName)).slice(0, 16)}`;

function parse(path: string, content: string): EntryFile {
  let file: Partial<EntryFile> | null = null;
  try {
    file = JSON.parse(content) as Partial<EntryFile> | null;
  } catch {
    // Its error would quote the content, which may be secret.
  }
  const { jcache, key, value } = file ?? {};
  const isWhole = typeof key === 'string' && typeof value === 'string' && fileNameOf(key) === basename(path);
  if (jcache === VERSION && isWhole) return file as EntryFile;
  const fault =
    typeof jcache === 'number' && jcache !== VERSION
      ? `has format version ${jcache}, and this jcache reads ${VERSION}. Upgrade jcache`
      : 'is damaged. Restore it, or remove it';
  throw new CacheException(`The entry file ${path} ${fault}.`, { code: 'JCACHE_UNDECODABLE_VALUE' });
}

/** A folder with a file for each entry, named by the hash of its key. */
export class EntryFiles {
  private constructor(private readonly folder: string) {}

  /** Makes the folder, and removes the drafts that a crash left in it. */
  static async open(directory: string, mapName: string | undefined): Promise<EntryFiles> {
    const folder = resolve(directory, mapName === undefined ? '' : folderOf(mapName));
    await mkdir(folder, { recursive: true });
    const drafts = (await readdir(folder)).filter((name) => DRAFT.test(name));
    await mapBounded(drafts, (name) => rm(join(folder, name), { force: true }), FILES_AT_ONCE);
    return new EntryFiles(folder);
  }

  async read(key: unknown): Promise<unknown> {
    const file = await this.readFile(fileNameOf(textOfKey(key)));
    return file && decodeValue(file.form, file.value);
  }

  async keys(): Promise<unknown[]> {
    const names = (await readdir(this.folder)).filter((name) => ENTRY.test(name));
    const keys = await mapBounded(names, async (name) => (await this.readFile(name))?.key, FILES_AT_ONCE);
    return keys.flatMap((key) => (key === undefined ? [] : [decodeKey(idOfText(key))]));
  }

  async write(
    entries: readonly (readonly [unknown, unknown])[],
    onWritten: (key: unknown) => void = ignore,
  ): Promise<void> {
    const written: unknown[] = [];
    const writeOne = async ([key, given]: readonly [unknown, unknown]): Promise<void> => {
      const { form, text: value } = encodeValue(given);
      const file: EntryFile = { jcache: VERSION, key: textOfKey(key), form, value };
      const [path, content] = [join(this.folder, fileNameOf(file.key)), `${JSON.stringify(file)}\n`];
      // A process that opens the folder meanwhile takes the draft for a leftover.
      await replace(path, content).catch((error: Error) =>
        isMissing(error) ? replace(path, content) : Promise.reject(error),
      );
      written.push(key);
    };
    try {
      await mapBounded(entries, writeOne, FILES_AT_ONCE);
    } finally {
      await this.sync();
      for (const key of written) onWritten(key);
    }
  }

  async remove(keys: readonly unknown[]): Promise<void> {
    await mapBounded(keys, (key) => rm(join(this.folder, fileNameOf(textOfKey(key))), { force: true }), FILES_AT_ONCE);
    await this.sync();
  }

  private async readFile(name: string): Promise<EntryFile | undefined> {
    const path = join(this.folder, name);
    try {
      return parse(path, await readFile(path, 'utf8'));
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
  }

  /** Makes the changes of names durable. Windows cannot open a folder. */
  private async sync(): Promise<void> {
    if (process.platform === 'win32') return;
    const folder = await open(this.folder, 'r');
    await folder.sync().finally(() => folder.close());
  }
}

async function replace(path: string, content: string): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    const file = await open(draft, 'wx', 0o600);
    await file
      .writeFile(content)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(ignore);
    throw error;
  }
}
