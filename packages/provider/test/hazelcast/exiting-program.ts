// Uses a cache, with a listener, and then leaves the process to end by itself, if it can.
import { connect, specOf } from './support.js';

const [clusterName, address, ending] = process.argv.slice(2);
const backend = await connect(
  { clusterName, addresses: [address] },
  { holdsProcess: ending !== 'idle', waitForCluster: false },
);
const store = backend.openEngine({ prefix: '/hz/', structure: 'cache' }).open(specOf());
try {
  await store.subscribe(() => {});
  await store.put('k', { value: 'stored', lifetime: { onCreate: 60_000, onUpdate: 60_000 } });
  console.log((await store.get('k'))?.value);
} catch (error: any) {
  console.log(error.code);
}
if (ending === 'shutdown') await backend.shutdown();
if (ending === 'held') {
  setTimeout(() => {
    console.log('still running');
    void backend.shutdown();
  }, 300).unref();
}
