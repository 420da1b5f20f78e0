// Compiles a module imported as `file.ts?decorators=legacy` with tsc's legacy decorators and emitted metadata.
// `&metadata=off` leaves the metadata out, as esbuild does.
import { readFile } from 'node:fs/promises';

export async function load(url, context, nextLoad) {
  const location = new URL(url);
  if (location.searchParams.get('decorators') !== 'legacy') return nextLoad(url, context);
  const { default: ts } = await import('typescript');
  const { outputText } = ts.transpileModule(await readFile(location, 'utf8'), {
    fileName: location.pathname,
    compilerOptions: {
      target: 'es2022',
      module: 'esnext',
      experimentalDecorators: true,
      emitDecoratorMetadata: location.searchParams.get('metadata') !== 'off',
      inlineSourceMap: true,
    },
  });
  return { format: 'module', source: outputText, shortCircuit: true };
}
