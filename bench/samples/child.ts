// Takes one sample in a process of its own: `node child.js <module>/<name> [argument]` prints it as a line of JSON.
import type { Samples } from './workload.js';

const [id, argument] = process.argv.slice(2);
const [module, name] = id.split('/');
const { samples } = (await import(`./${module}.js`)) as { samples: Samples };
const result = await samples[name](argument);
// Some peers hold timers or sockets open.
process.stdout.write(`\n${JSON.stringify(result)}\n`, () => process.exit(0));
