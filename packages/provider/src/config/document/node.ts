import { ConfigurationException, describeValue, didYouMean } from '@jcache/cache-api';
import { flag } from '../model/fields.js';
import type { Scalar } from '../model/part.js';
import { faultAt, placeOf, type Origin, type Warn } from '../origin.js';

/** An XML element or attribute, or a YAML key or list item. */
type NodeKind = 'element' | 'attribute' | 'key' | 'item';

export const FLAG = flag();

/** One spelling for `time-to-live`, `timeToLive` and `TIME_TO_LIVE`. */
export function relaxed(name: string): string {
  return name.replace(/[-_]/g, '').toLowerCase();
}

export function isSecretName(name: string): boolean {
  return /passw|passphrase|secret|token|credential|(access|api|private|license)[-_.]?key/i.test(name);
}

export function syntaxError(file: string, line: number | undefined, problem: string): ConfigurationException {
  return new ConfigurationException(`${placeOf({ file, line })}: ${problem}`, { code: 'JCACHE_BAD_CONFIG_SYNTAX' });
}

/**
 * A piece of a file in any syntax. It remembers what a reader asked for, so that whatever no reader knows can be
 * reported rather than dropped.
 */
export class ConfigNode {
  /** The text as the file has it, where variables have changed it. Messages quote this, as a value may be secret. */
  written?: string;
  private state: 'unread' | 'read' | 'settled' = 'unread';
  private asked?: string[];
  private relaxedName?: string;

  constructor(
    readonly kind: NodeKind,
    public name: string,
    readonly origin: Origin,
    public text = '',
    public children: ConfigNode[] = [],
  ) {}

  is(name: string): boolean {
    return (this.relaxedName ??= relaxed(this.name)) === relaxed(name);
  }

  /** Looks without reading. */
  has(name: string): boolean {
    return this.children.some((child) => child.is(name));
  }

  /** Reads the children that pass a test. */
  select(test: (child: ConfigNode) => boolean = () => true): ConfigNode[] {
    const selected = this.children.filter(test);
    for (const child of selected) if (child.state === 'unread') child.state = 'read';
    return selected;
  }

  all(...names: string[]): ConfigNode[] {
    (this.asked ??= []).push(...names);
    const wanted = names.map(relaxed);
    return this.select((child) => wanted.includes((child.relaxedName ??= relaxed(child.name))));
  }

  /** The child of one of these names. Where imports repeat it, their contents add up and the last value wins. */
  child(...names: string[]): ConfigNode | undefined {
    const found = this.all(...names);
    const last = found.at(-1);
    if (found.length < 2 || !last) return last;
    for (const earlier of found.slice(0, -1)) {
      if (earlier.origin.file === last.origin.file && earlier.text && last.text && earlier.text !== last.text) {
        throw last.fault(`contradicts ${earlier.origin.element} on line ${earlier.origin.line}. Keep one of them.`);
      }
    }
    last.children = found.flatMap((node) => node.children.splice(0));
    return last;
  }

  /** The entries of a list: XML's children of these names, YAML's items, or a lone value. */
  items(...names: string[]): ConfigNode[] {
    if (this.children.length === 0) return this.text === '' ? [] : [this];
    return [...this.select((child) => child.kind === 'item'), ...this.all(...names)];
  }

  /** Things that have names: XML's `<map name="a">` or YAML's `map: { a: … }`. */
  named(tag: string, unnamed?: string): [string, ConfigNode][] {
    return this.all(tag).flatMap((node): [string, ConfigNode][] => {
      if (node.kind !== 'key') return [[node.value('name') ?? unnamed ?? node.required('name').text, node]];
      if (node.text !== '') throw node.invalid('a mapping of names to settings');
      return node.select().map((entry) => [entry.kind === 'item' ? entry.required('name').text : entry.name, entry]);
    });
  }

  required(...names: string[]): ConfigNode {
    const child = this.child(...names);
    if (!child || child.text === '') throw this.fault(`needs a value for ${names[0]}.`);
    return child;
  }

  /** A child's text, unless it is missing or empty. */
  value(...names: string[]): string | undefined {
    return this.child(...names)?.text || undefined;
  }

  flag(name: string): boolean | undefined {
    return this.child(name)?.as(FLAG);
  }

  as<T>({ scalar }: { scalar: Scalar<T> }): T {
    const value = scalar.parse(this.text);
    if (value === undefined) throw this.invalid(scalar.valid);
    return value;
  }

  /** XML's `<property name="a">` children, or a YAML mapping. */
  properties(): Record<string, string> {
    const entries =
      this.kind === 'key' ? this.select().map((node) => [node.name, node] as const) : this.named('property');
    return Object.fromEntries(entries.map(([name, node]) => [name, node.text]));
  }

  /** Accepts children that call for nothing here. */
  skip(...names: string[]): void {
    for (const child of this.all(...names)) child.settle();
  }

  /** Counts all that is within as dealt with. */
  settle(): this {
    this.state = 'settled';
    return this;
  }

  fault(problem: string): ConfigurationException {
    return faultAt(this.origin, problem);
  }

  invalid(valid: string): ConfigurationException {
    if (isSecretName(this.name)) return this.fault(`must be ${valid}.`);
    const written = this.written ?? this.text;
    const given = written === '' ? 'is empty' : `is ${describeValue(written)}`;
    return this.fault(`must be ${valid}, but ${this.written ? `the value of '${written}' is not` : given}.`);
  }

  /** Warns of each outermost piece that no reader has read, unless the file itself switches it off. */
  reportUnread(warn: Warn): void {
    for (const child of this.children) {
      if (child.state === 'read') child.reportUnread(warn);
      else if (child.state === 'unread' && !child.isSwitchedOff()) {
        warn(child.origin, `is not supported and has no effect.${this.suggestionFor(child)}`);
      }
    }
  }

  private isSwitchedOff(): boolean {
    return this.children.some(
      (child) =>
        (child.is('enabled') && FLAG.scalar.parse(child.text) === false) || (child.is('class') && child.text === ''),
    );
  }

  private suggestionFor({ name }: ConfigNode): string {
    const length = relaxed(name).length;
    const near = new Set(this.asked?.filter((known) => Math.abs(relaxed(known).length - length) <= 2));
    const dashed = (known: string): string => known.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    return didYouMean(name, name.includes('-') ? [...near].map(dashed) : [...near]);
  }
}
