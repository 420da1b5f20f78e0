// Must print `done` and end by itself.
import { engineWith, recordingWatcher, specOf, write } from './support.js';

const [url, namespace] = process.argv.slice(2);
for (const holdsProcess of [false, true]) {
  const engine = engineWith({ url, namespace, holdsProcess });
  const store = engine.open(specOf('c'));
  await store.subscribe(() => {});
  await store.watch(recordingWatcher());
  for (let n = 0; n < 50; n++) await store.put(n, write(n, 60_000));
  if (holdsProcess) await engine.close();
}
console.log('done');
