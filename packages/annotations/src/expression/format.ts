import { wrongType } from './errors.js';
import { hashOf, textOf } from './java-object.js';
import { isInteger, toNumber, unbox } from './numbers.js';

const SPECIFIER = /%(?:(\d+)\$)?([-0,+]*)(\d{1,4})?(?:\.(\d{1,4}))?(.?)/gs;

/** Java's `String.format` for `%s %d %f %x %b %h %n %%`, in the root locale. */
export function format(template: string, values: readonly unknown[]): string {
  let next = 0;
  return template.replace(
    SPECIFIER,
    (specifier, position: string | undefined, flags: string, width = '0', precision: string | undefined, type) => {
      if (type === '%' || type === 'n') return type === '%' ? '%' : '\n';
      const index = position === undefined ? next++ : Number(position) - 1;
      if (!(index in values)) throw new TypeError(`the format has no argument for ${specifier}`);
      const text = convert(values[index], type.toLowerCase(), flags, precision ? Number(precision) : undefined);
      return pad(type === type.toLowerCase() ? text : text.toUpperCase(), flags, Number(width));
    },
  );
}

function convert(value: unknown, type: string, flags: string, precision: number | undefined): string {
  if (!/^[sdfxbh]$/.test(type)) throw new TypeError(`the format %${type} is not supported`);
  if (type === 'b') return String(value !== null && value !== false);
  if (type === 's' || value === null) return textOf(value).slice(0, precision);
  if (type === 'h') return (hashOf(value) >>> 0).toString(16);
  if (type === 'f') return decimal(toNumber(value), flags, precision ?? 6);
  if (!isInteger(value)) throw wrongType(`a whole number for %${type}`, unbox(value));
  if (type === 'd') return /[,+]/.test(flags) ? decimal(value, flags, 0) : String(value);
  const bits = typeof value === 'number' && value === (value | 0) ? 32 : 64;
  return (value < 0 ? BigInt.asUintN(bits, BigInt(value)) : value).toString(16);
}

/** Unlike `toFixed`, this rounds the decimal digits half up, as Java does. */
function decimal(value: number | bigint, flags: string, digits: number): string {
  return new Intl.NumberFormat('en-US', {
    useGrouping: flags.includes(','),
    signDisplay: flags.includes('+') ? 'always' : 'auto',
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  }).format(value);
}

function pad(text: string, flags: string, width: number): string {
  if (flags.includes('-')) return text.padEnd(width);
  if (!flags.includes('0')) return text.padStart(width);
  const sign = /^[-+]/.test(text) ? text[0] : '';
  return sign + text.slice(sign.length).padStart(width - sign.length, '0');
}
