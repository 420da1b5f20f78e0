import { ConfigurationException } from '@jcache/cache-api';
import { faultAt, type Origin } from '../origin.js';

const LONGEST = 1000;

/** Whether active profiles satisfy an expression such as `prod`, `!test` or `cloud & (eu | us)`. A comma is an `|`. */
export function matchesProfiles(expression: string, active: readonly string[], origin?: Origin): boolean {
  const tokens = expression.match(/[!&|(),]|[^\s!&|(),]+/g) ?? [];
  const problem = `'${expression.slice(0, 100)}' is malformed. Use names, !, &, | and brackets.`;
  const malformed = (): Error =>
    origin
      ? faultAt(origin, `must be a profile expression, but ${problem}`)
      : new ConfigurationException(`The profile expression ${problem}`);
  let position = 0;
  const take = (...wanted: string[]): boolean => wanted.includes(tokens[position]) && ++position > 0;

  function operand(): boolean {
    if (take('!')) return !operand();
    if (take('(')) {
      const value = either();
      if (!take(')')) throw malformed();
      return value;
    }
    if (/^[&|),]/.test(tokens[position] ?? ')')) throw malformed();
    return active.includes(tokens[position++]);
  }

  function both(): boolean {
    const values = [operand()];
    while (take('&')) values.push(operand());
    return values.every(Boolean);
  }

  function either(): boolean {
    const values = [both()];
    while (take('|', ',')) values.push(both());
    return values.some(Boolean);
  }

  if (tokens.length > LONGEST) throw malformed();
  const value = either();
  if (position < tokens.length) throw malformed();
  return value;
}
