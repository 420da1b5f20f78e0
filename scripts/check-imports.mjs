// Fails when an import runs against the architecture: between workspaces, between their layers, or to a
// package that the root does not list.
import { readFileSync, readdirSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, posix } from 'node:path';
import ts from 'typescript';

const root = join(import.meta.dirname, '..');
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const listed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

const WORKSPACES = {
  'cache-api': [],
  provider: ['cache-api'],
  annotations: ['cache-api'],
  'spring-like-di': ['cache-api', 'provider', 'annotations'],
  nestjs: ['cache-api', 'provider', 'annotations'],
  cli: ['cache-api', 'provider'],
};

/** Lowest first: a folder may import those before it. */
const LAYERS = {
  provider: ['values', 'config', 'stores', 'cache', 'grid', 'instance', 'provider', 'observability'],
  annotations: ['expression', 'operations', 'interceptor', 'aop', 'decorators'],
};

function faultOf(workspace, file, specifier) {
  if (isBuiltin(specifier)) return undefined;
  if (specifier.startsWith('.')) {
    const target = posix.join(posix.dirname(file), specifier);
    if (target.startsWith('..')) return 'leaves its workspace';
    const [from, to] = [file, target].map((path) => LAYERS[workspace]?.indexOf(path.split('/')[0]) ?? -1);
    return from >= 0 && to > from ? 'reaches a higher layer' : undefined;
  }
  const [scope, name] = specifier.split('/');
  if (scope === '@jcache') return WORKSPACES[workspace].includes(name) ? undefined : 'runs the wrong way';
  if (workspace === 'cache-api') return 'gives cache-api a third-party dependency';
  return listed.includes(scope.startsWith('@') ? `${scope}/${name}` : scope) ? undefined : 'is not in package.json';
}

for (const workspace of readdirSync(join(root, 'packages'))) {
  const source = join(root, 'packages', workspace, 'src');
  for (const file of readdirSync(source, { recursive: true }).filter((name) => /\.c?ts$/.test(name))) {
    for (const { fileName } of ts.preProcessFile(readFileSync(join(source, file), 'utf8'), true, true).importedFiles) {
      const fault = faultOf(workspace, file.replaceAll('\\', '/'), fileName);
      if (fault === undefined) continue;
      console.error(`packages/${workspace}/src/${file}: the import of '${fileName}' ${fault}`);
      process.exitCode = 1;
    }
  }
}
