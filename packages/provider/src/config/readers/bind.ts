import type { ConfigNode } from '../document/node.js';
import { splitAddresses } from '../model/network.js';
import { setOrigin, type Field } from '../model/part.js';

type Fields = Record<string, Field<unknown>>;

const fieldsOf = (part: object): Fields => (part.constructor as unknown as { fields: Fields }).fields;

/** Sets one field of a part from a node, if there is one. A class name may stand in a `class-name` attribute. */
export function assign<T extends object>(part: T, field: keyof T & string, node: ConfigNode | undefined): void {
  if (!node) return;
  const scalar = fieldsOf(part)[field].scalar!;
  const source = node.has('class-name') ? node.child('class-name')! : node;
  const isGroup = source.kind === 'key' && source.children.length > 0;
  if (isGroup) throw source.fault(`must be ${scalar.valid}, but is a list or a mapping.`);
  if (source.text === '' && scalar.parse('') !== undefined) return;
  part[field] = source.as({ scalar }) as T[typeof field];
  setOrigin(part, field, node.origin);
}

/** Sets each simple field of a part from the node's child or attribute of that name. */
export function bind<T extends object>(part: T, node: ConfigNode | undefined, ...except: (keyof T)[]): T {
  if (!node) return part;
  if (node.text !== '' && except.length === 0) throw node.invalid('a group of settings');
  setOrigin(part, '', node.origin);
  for (const [name, field] of Object.entries(fieldsOf(part)) as [keyof T & string, Field<unknown>][]) {
    if (field.scalar && !except.includes(name)) assign(part, name, node.child(name));
  }
  return part;
}

/** Reads each `tag` of a file into the part of its name, which a second one of that name adds to. */
export function bindNamed<T extends object>(
  parts: Record<string, T>,
  type: new (name: string) => T,
  entries: [string, ConfigNode][],
  read: (part: T, node: ConfigNode) => unknown = bind,
): void {
  for (const [name, node] of entries) read((parts[name] ??= new type(name)), node);
}

export function addressesOf(nodes: ConfigNode[] = []): string[] {
  return nodes.flatMap((node) => splitAddresses(node.text));
}

export function propertiesOf(node: ConfigNode): Record<string, string> {
  return node.child('properties')?.properties() ?? {};
}

/** Hazelcast 3 names the cluster by its group. */
export function bindGroup(config: { clusterName: string }, root: ConfigNode): void {
  assign(config, 'clusterName', root.child('group')?.child('name'));
}
