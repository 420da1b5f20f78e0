import { existsSync, statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigurationException, invalidOption, maskPasswords, systemProperty } from '@jcache/cache-api';
import type { ConfigNode } from '../document/node.js';
import { faultAt } from '../origin.js';

/** The absolute path of a file that exists, or an http(s) URL. */
export type Location = string | URL;

const SCHEME = /^(classpath|file|https?):/i;
const EXTENSIONS = ['xml', 'yaml', 'yml'];
const DEFAULTS = {
  member: { property: 'hazelcast.config', name: 'hazelcast' },
  client: { property: 'hazelcast.client.config', name: 'hazelcast-client' },
};

/** Whether a text starts with `classpath:`, `file:`, `http:` or `https:`. */
export function isConfigLocation(text: string): boolean {
  return SCHEME.test(text.trim());
}

/** A location for a message: without credentials or a query, which may hold a token. */
export function nameOf(location: Location): string {
  return typeof location === 'string' ? location : location.origin + location.pathname;
}

/** The folders that `classpath:` searches, in order. */
export function classpath(): string[] {
  const listed = process.env.JCACHE_CLASSPATH?.split(delimiter).filter((folder) => folder.trim() !== '') ?? [];
  const script = process.argv[1] ? [dirname(process.argv[1])] : [];
  const folders = listed.length > 0 ? listed : ['.', 'config', 'resources', 'src/main/resources', ...script];
  return [...new Set(folders.map((folder) => resolve(folder.trim())))];
}

/** A pipe counts, so that a config can come from standard input. */
export function isFile(path: string): boolean {
  return existsSync(path) && !statSync(path).isDirectory();
}

/** The first of some files that the classpath has. */
export function findOnClasspath(...names: string[]): string | undefined {
  const folders = classpath();
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isFile);
}

/** The location that the environment names for a default config, else that of a file with the usual name. */
export function findDefaultConfig(kind: 'member' | 'client'): string | undefined {
  const { property, name } = DEFAULTS[kind];
  return systemProperty(property) ?? findOnClasspath(...EXTENSIONS.map((extension) => `${name}.${extension}`));
}

function filePathsOf(text: string): string[] {
  if (/^file:\/\/(localhost)?\//i.test(text)) return [fileURLToPath(text)];
  // Java also takes `file:relative/path`, with or without percent-encoding.
  const path = text.replace(/^file:(\/\/)?/i, '');
  const decoded = path.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
  return [path, decoded].map((spelling) => resolve(spelling.replace(/^\/(?=[a-z]:)/i, '')));
}

function candidatesFor(text: string, scheme: string | undefined, from: string | undefined): string[] {
  if (scheme === 'file') return filePathsOf(text);
  const beside = from === undefined ? [] : [dirname(from)];
  if (scheme === undefined) return [...beside, '.', ...classpath()].map((folder) => resolve(folder, text));
  return [...classpath(), ...beside].map((folder) => join(folder, text.slice('classpath:'.length)));
}

/** Finds a location or a plain path. `from` is the config that names it, whose neighbours count too. */
export function locate(location: string | URL, from?: Location): Location {
  const text = location instanceof URL ? location.href : typeof location === 'string' ? location.trim() : '';
  if (text === '') throw invalidOption('A config location', location, 'a path or a URL');
  const scheme = SCHEME.exec(text)?.[1].toLowerCase();
  const refusal = (problem: string, code: string): ConfigurationException =>
    new ConfigurationException(`The config ${maskPasswords(text)} ${problem}.`, { code });

  if (scheme === undefined && /^[a-z][a-z\d+.-]+:\/\//i.test(text)) {
    throw refusal('has an unknown scheme. Use classpath:, file:, http:, https: or a path', 'JCACHE_BAD_URL');
  }
  let candidates: string[];
  try {
    if (scheme?.startsWith('http')) return new URL(text);
    if (scheme === undefined && from instanceof URL) return new URL(text, from);
    candidates = [...new Set(candidatesFor(text, scheme, typeof from === 'string' ? from : undefined))];
  } catch {
    // The cause is left out because it holds the whole URL, password included.
    throw refusal('is not a valid URL', 'JCACHE_BAD_URL');
  }
  const found = candidates.find(isFile);
  if (found !== undefined) return found;
  const hint = /^[\w.-]+:\d+$/.test(text) ? '. For a server, start with redis:// or hazelcast://' : '';
  throw refusal(`was not found. Looked for ${candidates.join(', ')}${hint}`, 'JCACHE_MISSING_CONFIG');
}

/** Finds the location that a node of another file names, and blames that node if it is missing. */
export function locateFrom(node: ConfigNode, from: Location | undefined, location = node.text): Location {
  if (location === '') throw node.invalid('the location of a file');
  try {
    return locate(location, from);
  } catch (error) {
    if (!(error instanceof ConfigurationException)) throw error;
    throw faultAt(node.origin, `cannot be followed. ${error.message}`, { code: error.code });
  }
}
