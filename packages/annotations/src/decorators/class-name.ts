import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const FRAME = /((?:file:\/\/|\/|[A-Za-z]:\\)[^()?]*?)(?:\?[^:]*)?:(\d+):\d+\)?$/;
const CLASS = /\bclass\s+(?!extends\b)([\w$]+)[^{};]*\{|([\w$]+)\s*=\s*class\s*(?:extends\b[^{};]*)?\{/g;

/**
 * The class whose decorators are being applied, for an error message. The language does not tell a standard method
 * decorator, so this reads the source at the caller's line. `undefined` if that cannot be done.
 */
export function classBeingDecorated(decorator: (...args: never[]) => unknown, method: string): string | undefined {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, decorator);
  // The compiler's helper comes first, and is not in any class.
  const frames = trace.stack?.split('\n').filter((line) => FRAME.test(line) && !/__(es)?decorate/i.test(line));
  const [, file, line] = FRAME.exec(frames?.[0] ?? '') ?? [];
  try {
    const lines = readFileSync(file.startsWith('file:') ? fileURLToPath(file) : file, 'utf8').split('\n');
    const found = [...lines.slice(0, Number(line)).join('\n').matchAll(CLASS)].at(-1);
    return found && lines.join('\n').includes(method, found.index) ? (found[1] ?? found[2]) : undefined;
  } catch {
    return undefined;
  }
}
