import { appendFileSync } from 'node:fs';

export function load(url, context, nextLoad) {
  appendFileSync('imports.log', `${url}\n`);
  return nextLoad(url, context);
}
