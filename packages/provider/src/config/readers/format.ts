import { basename } from 'node:path';
import { ConfigurationException } from '@jcache/cache-api';
import type { ConfigNode } from '../document/node.js';
import type { ParsedFile } from '../document/parse.js';

export type Format = 'hazelcast' | 'hazelcast-client' | 'ehcache2' | 'ehcache3' | 'infinispan' | 'spring';

const YAML_ROOTS = ['hazelcast', 'hazelcast-client', 'infinispan'] as const;
const XML_ROOTS = new Map<string, Format>([
  ...YAML_ROOTS.map((name) => [name, name] as const),
  ['ehcache', 'ehcache2'],
  ['config', 'ehcache3'],
]);
const EHCACHE3_SECTIONS = ['cache', 'cache-template', 'service', 'persistence'];
const MEMBER_SECTIONS = ['cluster-name', 'instance-name', 'network', 'map', 'cache'];

function unknownFormat(file: string, found: string): ConfigurationException {
  return new ConfigurationException(
    `${file} is not a config that jcache knows: it has ${found}. Valid are XML with the root <hazelcast>, ` +
      '<hazelcast-client>, <ehcache>, <config> (Ehcache 3) or <infinispan>; YAML with the key hazelcast, ' +
      'hazelcast-client, infinispan or spring; and properties that start with spring.',
    { code: 'JCACHE_UNKNOWN_CONFIG_FORMAT' },
  );
}

function xmlFormat(root: ConfigNode): Format | undefined {
  const format = XML_ROOTS.get(root.name.toLowerCase());
  if (format !== 'ehcache3') return format;
  // Many other programs' files have the root <config>.
  const isEhcache = root.children.some(({ text }) => text.includes('ehcache.org/v3'));
  return isEhcache || EHCACHE3_SECTIONS.some((section) => root.has(section)) ? format : undefined;
}

/** Hazelcast 5 lets a YAML file leave out its root key. */
function rootlessFormat(document: ConfigNode): Format | undefined {
  const network = document.children.find((child) => child.is('network'));
  if (network?.has('cluster-members') || document.has('near-cache')) return 'hazelcast-client';
  return MEMBER_SECTIONS.some((section) => document.has(section)) ? 'hazelcast' : undefined;
}

/** Tells a file's format by its content, and finds the node that holds its settings. */
export function recognise(
  { syntax, roots }: ParsedFile,
  file: string,
  expected?: Format,
): { format: Format; root: ConfigNode } {
  const [first, second] = roots;
  if (syntax === 'xml') {
    const format = xmlFormat(first);
    if (!format) throw unknownFormat(file, `the root ${first.origin.element}`);
    return { format, root: first };
  }
  // An application's own keys may be anything, `hazelcast` included.
  const hasSpringKeys = roots.some(({ children }) => children.some(({ name }) => /^spring(\.|$)/i.test(name)));
  if (hasSpringKeys || /^application([.-]|$)/i.test(basename(file))) return { format: 'spring', root: first };
  if (!first?.children.length) throw unknownFormat(file, 'no settings');

  const named = YAML_ROOTS.filter((name) => first.has(name));
  const format = named.find((name) => name === expected) ?? named[0] ?? expected ?? rootlessFormat(first);
  if (!format || syntax !== 'yaml') throw unknownFormat(file, 'no known key');
  if (second) throw second.fault(`is the second one, but a ${format} file holds only one.`);
  return { format, root: first.child(format) ?? first };
}
