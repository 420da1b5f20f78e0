import { wait, type Steps } from '@jcache/cache-api';
import type { ConfigNode } from '../document/node.js';
import { parseFile } from '../document/parse.js';
import { SCHEMA } from '../document/xml.js';
import { faultAt, placeOf, type Warn } from '../origin.js';
import { MAX_IMPORT_DEPTH, MAX_SIZE, overLimit } from '../source/limits.js';
import { locateFrom, nameOf, type Location } from '../source/locate.js';
import { readBytes } from '../source/read.js';
import type { Variables } from '../variables/variables.js';
import { recognise, type Format } from './format.js';

const MAX_IMPORTS = 1000;

/** Replaces a Hazelcast file's variables, and puts the content of what it imports before its own. */
export class Importer {
  private readonly imported = new Set<string>();
  private bytesLeft: number;

  constructor(
    private readonly format: Format,
    private readonly variables: Variables,
    private readonly warn: Warn,
    sizeOfFirst: number,
    private readonly localOnly = false,
  ) {
    this.bytesLeft = MAX_SIZE - sizeOfFirst;
  }

  /** `chain` holds the files on the way here, this one last. */
  *expand(root: ConfigNode, chain: readonly Location[]): Steps<void> {
    for (const section of root.all('config-replacers')) this.variables.addReplacers(section);
    for (const child of root.children) if (!child.is('config-replacers')) this.variables.replaceIn(child);
    let content: ConfigNode[] = [];
    for (const entry of root.all('import').flatMap((node) => node.items('resource'))) {
      content = content.concat(yield* this.contentOf(entry, chain));
    }
    root.children = content.concat(root.children.filter((child) => !child.is('import')));
  }

  private *contentOf(entry: ConfigNode, chain: readonly Location[]): Steps<ConfigNode[]> {
    const location = locateFrom(entry, chain.at(-1));
    if (this.localOnly && location instanceof URL) {
      this.warn(entry.origin, `names ${nameOf(location)}, which is not downloaded, so its settings are left out.`);
      return [];
    }
    if (chain.some((earlier) => String(earlier) === String(location))) {
      const cycle = [...chain, location].map(nameOf).join(' → ');
      throw faultAt(entry.origin, `closes a cycle of imports: ${cycle}.`, { code: 'JCACHE_CONFIG_LIMIT' });
    }
    if (this.imported.has(String(location))) return [];
    if (chain.length > MAX_IMPORT_DEPTH || this.imported.size === MAX_IMPORTS) {
      throw overLimit(placeOf(entry.origin), `imports may nest ${MAX_IMPORT_DEPTH} deep and number ${MAX_IMPORTS}`);
    }
    this.imported.add(String(location));
    const bytes = yield* wait(readBytes(location, this.bytesLeft));
    this.bytesLeft -= bytes.length;
    const file = nameOf(location);
    const { format, root } = recognise(parseFile(bytes, file, this.warn), file, this.format);
    if (format !== this.format) throw entry.fault(`must name another ${this.format} file, but names a ${format} file.`);
    yield* this.expand(root, [...chain, location]);
    return root.children.filter((child) => child.name !== SCHEMA);
  }
}
