import { XMLBuilder } from 'fast-xml-parser';

/** An element's children by name, its attributes by `@name`, and its text as `#text`. An array repeats a child. */
export type Settings = Record<string, unknown>;

const builder = new XMLBuilder({
  ignoreAttributes: false,
  attributeNamePrefix: '@',
  suppressBooleanAttributes: false,
  suppressEmptyNode: true,
});

export function toXml(root: string, settings: Settings): string {
  // The round trip drops what is undefined.
  return builder.build({ [root]: JSON.parse(JSON.stringify(settings)) });
}

const dashed = (name: string): string => name.replace(/[A-Z]/g, '-$&').toLowerCase();

/** Fields of the model as child elements, under the names that Hazelcast's files give them. */
export function fields<T extends object>(part: T, ...names: (keyof T & string)[]): Settings {
  return Object.fromEntries(names.map((name) => [dashed(name), part[name]]));
}

/** Like `fields`, as attributes. */
export function attributes<T extends object>(part: T, ...names: (keyof T & string)[]): Settings {
  return Object.fromEntries(names.map((name) => [`@${dashed(name)}`, part[name]]));
}

/** The content of an element that Hazelcast refuses when it is empty. */
export function listOf(child: string, items: readonly unknown[]): Settings | undefined {
  return items.length > 0 ? { [child]: items } : undefined;
}
