import { ConfigNode, relaxed } from '../document/node.js';
import { MAX_DEPTH, tooDeep } from '../source/limits.js';
import { asText } from '../variables/variables.js';

/** Properties by their relaxed names; a list's items are `name[0]`, `name[1]`… */
export interface PropertySource {
  get(name: string): ConfigNode | undefined;
  /** All its properties, where they can be listed. */
  entries(): ConfigNode[];
}

function property(name: string, text: string, file: string, line?: number): ConfigNode {
  return new ConfigNode('key', name, { file, line, element: `'${name}'` }, text);
}

function sourceOf(nodes: ConfigNode[]): PropertySource {
  const byName = new Map(nodes.map((node) => [relaxed(node.name), node]));
  return { get: (name) => byName.get(relaxed(name)), entries: () => nodes };
}

/** One document of a YAML or properties file. */
export function documentSource(document: ConfigNode): PropertySource {
  const flatten = ({ children }: ConfigNode, prefix: string): ConfigNode[] =>
    children.flatMap((child, index) => {
      const name =
        child.kind === 'item' ? `${prefix}[${index}]` : prefix === '' ? child.name : `${prefix}.${child.name}`;
      return child.children.length > 0
        ? flatten(child, name)
        : property(name, child.text, child.origin.file, child.origin.line);
    });
  return sourceOf(flatten(document, ''));
}

/** Properties given in code, flat or nested. Objects of classes, such as a clock, are not properties. */
export function objectSource(properties: object, label: string): PropertySource {
  const flatten = (value: unknown, name: string, depth: number): ConfigNode[] => {
    const text = asText(value);
    if (text !== undefined) return [property(name, text, label)];
    if (depth > MAX_DEPTH) throw tooDeep(label);
    if (Array.isArray(value)) return value.flatMap((item, index) => flatten(item, `${name}[${index}]`, depth + 1));
    if (value == null || ![Object.prototype, null].includes(Object.getPrototypeOf(value))) return [];
    return Object.entries(value).flatMap(([key, item]) => flatten(item, name ? `${name}.${key}` : key, depth + 1));
  };
  return sourceOf(flatten({ ...properties }, '', 0));
}

/** `spring.cache.cache-names` is `SPRING_CACHE_CACHENAMES` or `SPRING_CACHE_CACHE_NAMES`. */
export const environmentSource: PropertySource = {
  get(name) {
    const snake = name.replace(/[.[]/g, '_').replaceAll(']', '');
    const spellings = [snake.replaceAll('-', ''), snake.replace(/-|(?<=[a-z])(?=[A-Z])/g, '_')];
    const variable = [name, ...spellings.map((spelling) => spelling.toUpperCase())].find(
      (candidate) => typeof process.env[candidate] === 'string',
    );
    return variable === undefined ? undefined : property(variable, process.env[variable]!.trim(), 'the environment');
  },
  entries: () => [],
};
