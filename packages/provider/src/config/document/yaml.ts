import type * as Yaml from 'yaml';
import { placeOf } from '../origin.js';
import { lineFinder } from '../source/decode.js';
import { ExpansionBudget, MAX_DEPTH, tooDeep } from '../source/limits.js';
import { ConfigNode, syntaxError } from './node.js';
import parsers from './parsers.cjs';

const NULL = /^(~|null|Null|NULL)$/;
const MERGE = '<<';

type LineAt = (offset: number) => number;

/** Stops at too deep a nesting before the parser has worked through all of it. */
function* tokensOf(yaml: typeof Yaml, text: string, file: string, lineAt: LineAt): Generator<Yaml.CST.Token> {
  const parser = new yaml.Parser();
  for (const lexeme of new yaml.Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(placeOf({ file, line: lineAt(parser.offset) }));
  }
  yield* parser.end();
}

class TreeBuilder {
  private readonly anchors = new Map<string, ConfigNode>();
  private readonly budget = new ExpansionBudget('aliases');

  constructor(
    private readonly yaml: typeof Yaml,
    private readonly file: string,
    private readonly lineAt: LineAt,
  ) {}

  /** Gives a node the content of a YAML value. */
  fill(node: ConfigNode, value: unknown, depth: number): ConfigNode {
    const { yaml } = this;
    if (depth > MAX_DEPTH) throw tooDeep(placeOf(node.origin));
    if (yaml.isAlias(value)) return this.copy(this.anchored(value.source, node), node, depth);
    if (yaml.isScalar(value)) {
      const text = String(value.value ?? '');
      node.text = value.type === 'PLAIN' && NULL.test(text) ? '' : text.trim();
    } else if (yaml.isSeq(value)) {
      node.children = value.items.map((item) => {
        const origin = { ...node.origin, line: this.lineOf(item) ?? node.origin.line };
        return this.fill(new ConfigNode('item', '', origin), item, depth + 1);
      });
    } else if (yaml.isMap(value)) node.children = this.entriesOf(value, node, depth);
    if (yaml.isNode(value) && value.anchor !== undefined) this.anchors.set(value.anchor, node);
    return node;
  }

  private entriesOf(map: Yaml.YAMLMap, owner: ConfigNode, depth: number): ConfigNode[] {
    const entries = new Map<string, ConfigNode>();
    for (const { key, value } of map.items) {
      const line = this.lineOf(key) ?? owner.origin.line;
      if (!this.yaml.isScalar(key)) throw syntaxError(this.file, line, 'a key must be plain text.');
      const name = String(key.value).trim();
      if (entries.has(name)) {
        throw syntaxError(this.file, line, `the key '${name}' is on line ${entries.get(name)!.origin.line} already.`);
      }
      const node = new ConfigNode('key', name, { file: this.file, line, element: `'${name}'` });
      entries.set(name, this.fill(node, value, depth + 1));
    }
    const merged = entries.get(MERGE)?.children ?? [];
    entries.delete(MERGE);
    for (const entry of merged.flatMap((child) => (child.kind === 'item' ? child.children : [child]))) {
      if (!entries.has(entry.name)) entries.set(entry.name, entry);
    }
    return [...entries.values()];
  }

  private anchored(name: string, user: ConfigNode): ConfigNode {
    const target = this.anchors.get(name);
    if (target) return target;
    throw syntaxError(
      this.file,
      user.origin.line,
      'an alias has no anchor that ends before it. Quote it if it is text.',
    );
  }

  private copy(source: ConfigNode, target: ConfigNode, depth: number): ConfigNode {
    if (depth > MAX_DEPTH) throw tooDeep(placeOf(target.origin));
    this.budget.spend(source.name.length + source.text.length, placeOf(target.origin));
    target.text = source.text;
    target.children = source.children.map((child) =>
      this.copy(child, new ConfigNode(child.kind, child.name, child.origin), depth + 1),
    );
    return target;
  }

  private lineOf(value: unknown): number | undefined {
    return this.yaml.isNode(value) && value.range ? this.lineAt(value.range[0]) : undefined;
  }
}

/** The documents of a YAML file that are not empty. Every scalar stays text, and no tag makes an object. */
export function parseYaml(text: string, file: string): ConfigNode[] {
  const yaml = parsers.yaml() as typeof Yaml;
  const lineAt = lineFinder(text);
  // The library's own check of unique keys takes quadratic time.
  const composer = new yaml.Composer({ schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' });
  const builder = new TreeBuilder(yaml, file, lineAt);
  const documents = Array.from(composer.compose(tokensOf(yaml, text, file, lineAt)), ({ errors, contents }) => {
    // Maven fills in `@project.version@` before Java sees the file.
    const error = errors.find(({ code, pos }) => code !== 'BAD_SCALAR_START' || text[pos[0]] !== '@');
    if (error) {
      // What follows a colon in its messages is a piece of the file, which may be secret.
      throw syntaxError(file, lineAt(error.pos[0]), `the YAML is not well-formed: ${error.message.split(': ')[0]}.`);
    }
    const origin = { file, line: lineAt(contents?.range[0] ?? 0), element: 'the document' };
    return builder.fill(new ConfigNode('key', '', origin), contents, 0);
  });
  return documents.filter((document) => document.children.length > 0 || document.text !== '');
}
