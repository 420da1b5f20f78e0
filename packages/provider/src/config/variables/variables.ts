import { hasMethods, messageOf, variableNameOf, type Properties } from '@jcache/cache-api';
import { implementationOf, warnUnregistered } from '../class-registry.js';
import type { ConfigNode } from '../document/node.js';
import { visit } from '../document/parse.js';
import { faultAt, placeOf, type Warn } from '../origin.js';
import { ExpansionBudget } from '../source/limits.js';
import { EncryptionReplacer, account, type ConfigReplacer } from './replacers.js';

/** `${name}` or `$PREFIX{value}`; the latter may hold one of the former. */
const VARIABLE = /\$(\w*)\{([^{}]*(?:\{[^{}]*\}[^{}]*)?)\}/g;
const BUILT_IN_PACKAGE = 'com.hazelcast.config.replacer';

/** The system properties that every JVM has, and files therefore count on. */
const JVM_PROPERTIES = new Map<string, () => string>([
  ['java.io.tmpdir', () => process.getBuiltinModule('node:os').tmpdir()],
  ['user.dir', () => process.cwd()],
  ['user.home', () => account().homedir],
  ['user.name', () => account().username],
]);

export function asText(value: unknown): string | undefined {
  return ['string', 'number', 'boolean', 'bigint'].includes(typeof value) ? String(value) : undefined;
}

/** The given property, else the environment's under that name or in upper snake case. */
export function lookUp(name: string, properties: Properties): string | undefined {
  const sources = [properties[name], process.env[name], process.env[variableNameOf(name)]];
  return sources.map(asText).find((value) => value !== undefined) ?? JVM_PROPERTIES.get(name)?.();
}

/**
 * Replaces the variables of a parsed file. It works on values, in one pass, so that a replacement can add neither
 * markup nor another variable.
 */
export class Variables {
  /** Whether a variable without a value is an error, rather than left as it is. */
  strict = false;
  /** What replacers gave, to be kept out of output. */
  readonly secrets = new Set<string>();
  private readonly replacers = new Map<string, ConfigReplacer>();
  private readonly budget = new ExpansionBudget('variables');
  private hasReplacers = false;

  constructor(
    private readonly valueOf: (name: string) => string | undefined,
    private readonly warn: Warn,
  ) {}

  /** Sets up the replacers of a Hazelcast file's `config-replacers`. */
  addReplacers(section: ConfigNode): void {
    this.replaceIn(section);
    this.strict = section.flag('fail-if-value-missing') ?? true;
    this.hasReplacers = true;
    for (const node of (section.child('replacers') ?? section).items('replacer')) this.addReplacer(node);
  }

  replaceIn(root: ConfigNode): void {
    visit(root, (node) => {
      if (node.written !== undefined) return;
      if (node.kind === 'key') node.name = this.replace(node.name, node);
      const text = this.replace(node.text, node);
      if (text === node.text) return;
      node.written = node.text;
      node.text = text.trim();
    });
  }

  private addReplacer(node: ConfigNode): void {
    const className = node.required('class-name').text;
    const properties = node.child('properties')?.properties() ?? {};
    if (className === `${BUILT_IN_PACKAGE}.PropertyReplacer`) return;
    const builtIn = className === `${BUILT_IN_PACKAGE}.EncryptionReplacer` ? new EncryptionReplacer() : undefined;
    const replacer = (implementationOf({ className }) ?? builtIn) as ConfigReplacer | undefined;
    if (!replacer) return warnUnregistered(this.warn, node.origin, className, 'it replaces nothing');
    if (!hasMethods(replacer, 'init', 'getPrefix', 'getReplacement')) {
      throw node.fault(`names ${className}, which must have the methods init, getPrefix and getReplacement.`);
    }
    this.guarded(node, `cannot set up ${className}`, () => {
      replacer.init(properties);
      this.replacers.set(replacer.getPrefix(), replacer);
    });
  }

  private replace(text: string, node: ConfigNode): string {
    if (!text.includes('$')) return text;
    return text.replace(VARIABLE, (variable, prefix: string, body: string) => {
      if (prefix !== '' && !this.hasReplacers) return variable;
      const value = (prefix === '' ? this.valueOf(body) : undefined) ?? this.replacement(prefix, body, node);
      if (value === undefined) return this.missing(variable, prefix, node);
      this.budget.spend(value.length, placeOf(node.origin));
      return value;
    });
  }

  private replacement(prefix: string, body: string, node: ConfigNode): string | undefined {
    const replacer = this.replacers.get(prefix);
    if (!replacer) return undefined;
    const argument = this.replace(body, node);
    const value = this.guarded(node, `has a $${prefix}{…} that cannot be replaced`, () =>
      replacer.getReplacement(argument),
    );
    if (value == null) return undefined;
    if (typeof value !== 'string') throw node.fault(`has a $${prefix}{…} whose replacer must give text, at once.`);
    this.secrets.add(value.trim());
    return value;
  }

  private missing(variable: string, prefix: string, node: ConfigNode): string {
    const problem =
      prefix === ''
        ? `uses ${variable}, which has no value. Give it as a property or in the environment`
        : `uses $${prefix}{…}, for which no replacer has a value`;
    if (this.strict) throw faultAt(node.origin, `${problem}.`, { code: 'JCACHE_MISSING_VARIABLE' });
    this.warn(node.origin, `${problem}; it stays as it is written.`);
    return variable;
  }

  private guarded<T>(node: ConfigNode, problem: string, action: () => T): T {
    try {
      return action();
    } catch (cause) {
      throw faultAt(node.origin, `${problem}: ${messageOf(cause)}`, { code: 'JCACHE_REPLACER_FAILED', cause });
    }
  }
}
