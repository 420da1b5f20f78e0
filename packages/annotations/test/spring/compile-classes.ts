import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import ts from 'typescript';
import * as jcache from 'jcache';

export const MODES = ['standard', 'legacy'] as const;
export type Mode = (typeof MODES)[number];

class AppError extends Error {}
class NotFoundError extends AppError {}
class TimeoutError extends AppError {}
class OtherError extends Error {}

export const ERRORS = { AppError, NotFoundError, TimeoutError, OtherError };

const ERROR_LISTS = /^(?:(?:non)?cachedExceptions|(?:no)?(?:cache|evict)For)$/i;

function decoratorSource({ name, options }, extra = {}) {
  const fields = Object.entries<any>({ ...options, ...extra }).map(
    ([key, value]) => `${key}: ${ERROR_LISTS.test(key) ? `[${value.join(', ')}]` : JSON.stringify(value)}`,
  );
  return `@${name}({ ${fields.join(', ')} })`;
}

/** Legacy decorators mark the parameters themselves; standard ones cannot, and name them in options. */
function methodSource(name: string, method, mode: Mode) {
  const { params, decorators, cacheKeyParams: cacheKey, cacheValueParam: cacheValue } = method;
  const marks = mode === 'standard' ? JSON.parse(JSON.stringify({ cacheKey, cacheValue })) : {};
  const declared = params.map((param, index) => {
    if (mode === 'standard') return param;
    return `${cacheKey?.includes(index) ? '@CacheKey ' : ''}${cacheValue === index ? '@CacheValue ' : ''}${param}`;
  });
  return `${decorators.map((decorator) => decoratorSource(decorator, marks)).join(' ')}
    ${method.async ? 'async ' : ''}${name}(${declared.join(', ')}) { return body(); }`;
}

function classSource({ className = 'Service', classDecorators = [], methods }, mode: Mode) {
  return `(body) => {
    ${classDecorators.map((decorator) => decoratorSource(decorator)).join(' ')}
    class ${className} {
      ${Object.entries(methods)
        .map(([name, method]) => methodSource(name, method, mode))
        .join('\n')}
    }
    return ${className};
  }`;
}

function compile(descriptions: any[], mode: Mode, filename: string) {
  const isLegacy = mode === 'legacy';
  const source = `const classes = [${descriptions.map((each) => classSource(each, mode)).join(',\n')}];`;
  const { outputText } = ts.transpileModule(source, {
    compilerOptions: {
      target: ts.ScriptTarget.ES2022,
      experimentalDecorators: isLegacy,
      emitDecoratorMetadata: isLegacy,
    },
  });
  // A standard decorator reads the file to name its class in an error.
  writeFileSync(filename, outputText);
  const scope = { ...jcache, ...ERRORS };
  return compileFunction(`${outputText}\nreturn classes;`, Object.keys(scope), { filename })(...Object.values(scope));
}

/**
 * For the current suite, writes each description as a decorated class and compiles them all with tsc. The function that
 * it gives defines one of them, with `body` as every method's body.
 */
export function useClasses(descriptions: any[], mode: Mode): (index: number, body: () => unknown) => any {
  let folder: string;
  let classes;
  before(function () {
    this.timeout(120_000);
    folder = mkdtempSync(join(tmpdir(), 'jcache-classes-'));
    classes = compile(descriptions, mode, join(folder, 'classes.js'));
  });
  after(() => rmSync(folder, { recursive: true }));
  return (index, body) => classes[index](body);
}
