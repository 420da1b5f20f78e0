// A program with a clustered member, for the tests of what happens between processes.
import { once } from 'node:events';
import { toConfig } from '../../src/config/model/config.js';
import { startClusteredMember } from '../../src/instance/clustered/member-backend.js';

const [config, mode] = process.argv.slice(2);
const terminated = mode === 'handles-sigterm' && once(process, 'SIGTERM');
const backend = await startClusteredMember(toConfig(JSON.parse(config)), {
  logger: console,
  requestTimeout: 20_000,
  connectTimeout: 20_000,
  holdsProcess: mode !== 'ends-by-itself',
});

const printMembers = () => {
  const addresses = backend.cluster.getMembers().map((member) => member.address);
  console.log(`members: ${addresses.join(' ')};`);
};
backend.cluster.addMembershipListener({ memberAdded: printMembers, memberRemoved: printMembers });
printMembers();

if (mode === 'ends-by-itself') await once(process.stdin.resume(), 'end');
if (terminated) {
  await terminated;
  console.log('draining');
  await once(process.stdin.resume(), 'end');
  await backend.shutdown();
}
