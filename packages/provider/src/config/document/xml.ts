import { messageOf } from '@jcache/cache-api';
import type * as FastXml from 'fast-xml-parser';
import { placeOf } from '../origin.js';
import { lineFinder } from '../source/decode.js';
import { MAX_DEPTH, tooDeep } from '../source/limits.js';
import { ConfigNode, syntaxError } from './node.js';
import parsers from './parsers.cjs';
import { XmlEntities } from './xml-entities.js';

/** What fast-xml-parser gives for an element, text or CDATA when it keeps the order. */
type Parsed = Record<string | symbol, unknown>;

const TEXT = '#text';
const CDATA = '#cdata';
/** The name of the child that holds the root's namespaces and schema locations, which tell its version. */
export const SCHEMA = '#schema';

const SYNTAX_FAULTS: Record<string, string> = {
  InvalidAttr: 'An attribute is repeated or badly quoted.',
  InvalidChar: 'A character is out of place. In a value, write &amp; for an ampersand.',
  InvalidTag: 'A tag is malformed. In a value, write &lt; for <.',
  InvalidXml: 'It is cut short, or has text outside its root element.',
};

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);
const isSchemaAttribute = (name: string): boolean => /^(xmlns|xsi:|xml:)|:(noNamespace)?schemaLocation$/i.test(name);

function parseChecked(body: string, file: string): Parsed[] {
  const { XMLParser, XMLValidator } = parsers.xml() as typeof FastXml;
  // People leave blank lines before the declaration.
  const verdict = XMLValidator.validate(body.replace(/^(\s*)<\?xml/, '$1<?pre'));
  if (verdict !== true) {
    const { code, msg, line } = verdict.err;
    // Only these messages quote nothing but the names of elements. Others may quote a piece of a password.
    const problem = /^(Expected closing tag|Unclosed tag|Multiple possible root)/.test(msg) ? msg : SYNTAX_FAULTS[code];
    throw syntaxError(file, line, `the XML is not well-formed. ${problem}`);
  }
  const parser = new XMLParser({
    preserveOrder: true,
    captureMetaData: true,
    ignoreAttributes: true,
    ignoreDeclaration: true,
    ignorePiTags: true,
    parseTagValue: false,
    processEntities: false,
    trimValues: false,
    cdataPropName: CDATA,
    maxNestedTags: MAX_DEPTH,
  });
  try {
    return parser.parse(body) as Parsed[];
  } catch (error) {
    if (/nested/i.test(messageOf(error))) throw tooDeep(file);
    throw syntaxError(file, undefined, `the XML cannot be read: ${messageOf(error)}`);
  }
}

/** The root element of an XML document. Prefixes are dropped, and attributes become children. */
export function parseXml(text: string, file: string): ConfigNode {
  const entities = new XmlEntities(text, file);
  const { body } = entities;
  const lineAt = lineFinder(body);
  const metadata = (parsers.xml() as typeof FastXml).XMLParser.getMetaDataSymbol() as symbol;
  const attribute = /(\s+)([^\s=<>/]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;
  const schemas: string[] = [];

  /** Read from the start tag, since the parser does not tell an attribute's line. */
  function attributesOf(owner: string, offset: number): ConfigNode[] {
    const attributes: ConfigNode[] = [];
    attribute.lastIndex = offset;
    for (let match = attribute.exec(body); match; match = attribute.exec(body)) {
      const [, space, name, doubleQuoted, singleQuoted] = match;
      const line = lineAt(match.index + space.length);
      const value = entities.expand(doubleQuoted ?? singleQuoted, line).trim();
      const origin = { file, line, element: `${name} of ${owner}` };
      if (isSchemaAttribute(name)) schemas.push(value);
      else attributes.push(new ConfigNode('attribute', localName(name), origin, value));
    }
    return attributes;
  }

  function elementOf(parsed: Parsed, depth: number): ConfigNode {
    const [tag] = Object.keys(parsed);
    const { startIndex } = parsed[metadata] as { startIndex: number };
    const origin = { file, line: lineAt(startIndex), element: `<${tag}>` };
    if (depth > MAX_DEPTH) throw tooDeep(placeOf(origin));
    const children = attributesOf(origin.element, startIndex + tag.length + 1);
    let content = '';
    for (const child of parsed[tag] as Parsed[]) {
      if (TEXT in child) content += entities.expand(child[TEXT] as string, origin.line);
      else if (CDATA in child) content += (child[CDATA] as Parsed[])[0]?.[TEXT] ?? '';
      else children.push(elementOf(child, depth + 1));
    }
    return new ConfigNode('element', localName(tag), origin, content.trim(), children);
  }

  const [first, second] = parseChecked(body, file).filter((parsed) => !(TEXT in parsed || CDATA in parsed));
  if (!first || second) throw syntaxError(file, undefined, 'the XML must have exactly one root element.');
  const root = elementOf(first, 1);
  root.children.push(new ConfigNode('attribute', SCHEMA, root.origin, schemas.join(' ')).settle());
  return root;
}
