import assert from 'node:assert/strict';
import type { Call } from './measure.js';
import { ASYNC_PEERS } from './peer-calls.js';
import { loads, type Samples } from './workload.js';

const DRIVER_OR_PARSER = /node_modules\/(@redis\/client|hazelcast-client|acorn|fast-xml-parser|yaml)\//;

/** Milliseconds from before the import to the first hit. */
async function timeFirstHit(load: () => Promise<Call>): Promise<number> {
  const start = performance.now();
  const call = await load();
  await call(1);
  await call(1);
  const elapsed = performance.now() - start;
  assert.equal(loads.count, 1, 'The second call was not a hit');
  return elapsed;
}

/** Only the debugger lists ES modules as well as CommonJS ones. */
async function loadedScripts(): Promise<string[]> {
  const session = new (await import('node:inspector')).Session();
  const urls: string[] = [];
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
  session.post('Debugger.enable');
  session.disconnect();
  assert.ok(urls.includes(import.meta.url), 'The debugger listed no modules');
  return urls;
}

const jcache = async (): Promise<Call> => (await import('./first-call.js')).call;

export const samples: Samples = {
  jcache: () => timeFirstHit(jcache),
  bentocache: () => timeFirstHit(ASYNC_PEERS.bentocache),
  'drivers and parsers': async () => {
    await timeFirstHit(jcache);
    return new Set((await loadedScripts()).flatMap((url) => DRIVER_OR_PARSER.exec(url)?.[1] ?? [])).size;
  },
};
