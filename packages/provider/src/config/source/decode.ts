import { isUtf8 } from 'node:buffer';
import { ConfigurationException } from '@jcache/cache-api';
import type { Warn } from '../origin.js';

/** Stands for bytes that are not valid in the file's encoding. They matter only outside comments. */
export const UNDECODABLE = '\uFFFD';

/** By byte-order mark, else by the zero bytes round a first character in ASCII. */
const WIDE_ENCODINGS = [
  ['utf-32le', /^(fffe|..00)0000/],
  ['utf-32be', /^0000(feff|00)/],
  ['utf-16le', /^(fffe|..00)/],
  ['utf-16be', /^(feff|00)/],
] as const;

/** The names that Java has for encodings and the web does not. */
function webLabel(javaName: string): string {
  const name = javaName.toLowerCase().replace(/^iso8859_/, 'iso-8859-');
  return { ms932: 'shift_jis', cp936: 'gbk', ms936: 'gbk', ms949: 'euc-kr', ms950: 'big5' }[name] ?? name;
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  let text = '';
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const code = littleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
    text += code <= 0x10ffff ? String.fromCodePoint(code) : UNDECODABLE;
  }
  return text;
}

function decodeAs(encoding: string, bytes: Buffer, file: string): string {
  if (encoding.startsWith('utf-32')) return decodeUtf32(bytes, encoding.endsWith('le'));
  try {
    const decoder = new TextDecoder(webLabel(encoding));
    // Without `stream`, some Node versions read windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    throw new ConfigurationException(`${file}:1: the encoding '${encoding}' is not known. Save the file as UTF-8.`, {
      cause,
    });
  }
}

/** The encoding that a file's first bytes show or declare. */
function encodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const wide = WIDE_ENCODINGS.find(([, pattern]) => pattern.test(start));
  if (wide) return wide[0];
  const declared = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(bytes.toString('latin1', 0, 512))?.[1];
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return declared === undefined || /^(utf|ucs|unicode)/i.test(declared) ? undefined : declared.trim();
}

/** Java reads properties as Latin-1. Only a line that is not UTF-8 is read so, lest an old comment garble the rest. */
function decodeProperties(bytes: Buffer, file: string, warn: Warn): string {
  let guessed: number | undefined;
  const lines = bytes
    .toString('latin1')
    .replace(/^\xEF\xBB\xBF/, '')
    .split(/\r\n?|\n/)
    .map((line, index) => {
      const lineBytes = Buffer.from(line, 'latin1');
      if (isUtf8(lineBytes)) return lineBytes.toString();
      if (!/^\s*[#!]/.test(line)) guessed ??= index + 1;
      return line;
    });
  if (guessed !== undefined) {
    const origin = { file, line: guessed, element: 'the text' };
    warn(origin, 'is not UTF-8, so it is read as ISO-8859-1, as in Java. Save the file as UTF-8.');
  }
  return lines.join('\n');
}

export const hasPropertiesName = (file: string): boolean => /\.properties$/i.test(file);

/** A file's text, with `\n` for every line end and no byte-order mark. */
export function decode(bytes: Buffer, file: string, warn: Warn): string {
  const encoding = encodingOf(bytes);
  const text =
    encoding === undefined && hasPropertiesName(file) && !isUtf8(bytes)
      ? decodeProperties(bytes, file, warn)
      : decodeAs(encoding ?? 'utf-8', bytes, file);
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

/** Gives the line of an offset in a text. */
export function lineFinder(text: string): (offset: number) => number {
  const starts = [0];
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) starts.push(end + 1);
  return (offset) => {
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  };
}
