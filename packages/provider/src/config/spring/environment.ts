import { ConfigNode } from '../document/node.js';
import { faultAt, placeOf, type Origin } from '../origin.js';
import { ExpansionBudget, MAX_DEPTH, overLimit } from '../source/limits.js';
import { lookUp } from '../variables/variables.js';
import { matchesProfiles } from './profiles.js';
import type { PropertySource } from './property-source.js';

/** The index of the brace that closes the placeholder at `start`, and of the colon before its default. */
function scanPlaceholder(text: string, start: number): { end: number; colon?: number } | undefined {
  let colon: number | undefined;
  for (let index = start + 1, depth = 0; index < text.length; index++) {
    if (text[index] === '{') depth++;
    else if (text[index] === ':' && depth === 1) colon ??= index;
    else if (text[index] === '}' && --depth === 0) return { end: index, colon };
  }
  return undefined;
}

/** Spring's view of an application's properties. Names are relaxed: `cache-names`, `cacheNames` and `CACHE_NAMES`. */
export class SpringEnvironment {
  /** @internal */
  constructor(
    /** The strongest first. */
    private readonly sources: readonly PropertySource[],
    /** The profiles that are switched on, or else the default ones. */
    readonly activeProfiles: readonly string[],
  ) {}

  /** A property's text, with its placeholders resolved. */
  get(name: string): string | undefined {
    return this.node(name)?.text;
  }

  /** A property that is a list, or text with commas. */
  getList(name: string): string[] | undefined {
    for (const source of this.sources) {
      const lone = source.get(name);
      const nodes = lone ? [lone] : [];
      for (let item; !lone && (item = source.get(`${name}[${nodes.length}]`));) nodes.push(item);
      if (nodes.length === 0) continue;
      const items = lone ? this.resolved(lone).text.split(',') : nodes.map((node) => this.resolved(node).text);
      return items.map((item) => item.trim()).filter((item) => item !== '');
    }
    return undefined;
  }

  /** Whether there is such a property or list, without resolving it. */
  has(name: string): boolean {
    return (this.find(name) ?? this.find(`${name}[0]`)) !== undefined;
  }

  /** Replaces each `${name}` and `${name:default}` in a text. One without a value is an error. */
  resolve(text: string): string {
    return this.expand(text, { file: 'the application', element: `'${text}'` }, new ExpansionBudget('placeholders'), 0);
  }

  /** Whether the active profiles satisfy an expression such as `prod`, `!test` or `cloud & (eu | us)`. */
  acceptsProfiles(expression: string): boolean {
    return matchesProfiles(expression, this.activeProfiles);
  }

  /** @internal The first of these properties that is there, resolved, with where it stands. */
  node(...names: string[]): ConfigNode | undefined {
    for (const source of this.sources) {
      const found = names.map((name) => source.get(name)).find((node) => node !== undefined);
      if (found) return this.resolved(found);
    }
    return undefined;
  }

  /** @internal Where a property or list stands, without resolving it. */
  originOf(name: string): Origin | undefined {
    return this.sources.map((source) => source.get(name) ?? source.get(`${name}[0]`)).find(Boolean)?.origin;
  }

  /** @internal Every property of the files and of the code. */
  entries(): ConfigNode[] {
    return this.sources.flatMap((source) => source.entries());
  }

  private find(name: string): ConfigNode | undefined {
    for (const source of this.sources) {
      const found = source.get(name);
      if (found) return found;
    }
    return undefined;
  }

  private resolved(node: ConfigNode): ConfigNode {
    const text = this.expand(node.text, node.origin, new ExpansionBudget('placeholders'), 0);
    if (text === node.text) return node;
    return Object.assign(new ConfigNode('key', node.name, node.origin, text), { written: node.text });
  }

  private expand(text: string, origin: Origin, budget: ExpansionBudget, depth: number): string {
    if (depth > MAX_DEPTH)
      throw overLimit(placeOf(origin), `the placeholders of ${origin.element} refer to each other without end`);
    const inner = (piece: string): string => this.expand(piece, origin, budget, depth + 1);
    let result = '';
    let done = 0;
    for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', done)) {
      const placeholder = scanPlaceholder(text, start);
      if (!placeholder) break;
      const { end, colon } = placeholder;
      if (text[start - 1] === '\\') result += text.slice(done, start - 1) + text.slice(start, end + 1);
      else {
        const name = inner(text.slice(start + 2, colon ?? end)).trim();
        const value = this.find(name)?.text ?? lookUp(name, {}) ?? (colon && text.slice(colon + 1, end));
        if (typeof value !== 'string') {
          const problem = `uses \${${name}}, which has no value. Set it, or give a default: \${${name}:default}.`;
          throw faultAt(origin, problem, { code: 'JCACHE_MISSING_VARIABLE' });
        }
        budget.spend(value.length, placeOf(origin));
        result += text.slice(done, start) + inner(value);
      }
      done = end + 1;
    }
    return result + text.slice(done);
  }
}
