// Prints the packages that an import of jcache and a first hit load.
import { createRequire, register } from 'node:module';
import { readFileSync } from 'node:fs';

register('./note-imports.mjs', import.meta.url);

const { cached } = await import('jcache');
let runs = 0;
const double = cached((amount) => (runs++, amount * 2), { cacheNames: 'doubles', timeToLive: '1m' });
const results = [double(2), double(2)];

const files = [readFileSync('imports.log', 'utf8'), ...Object.keys(createRequire(import.meta.url).cache)].join('\n');
const packages = [...files.matchAll(/node_modules\/((?:@[^/]+\/)?[^/]+)/g)].map(([, name]) => name);
console.log(JSON.stringify({ results, runs, packages: [...new Set(packages)] }));
