import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { ROOT } from '../../../../test/support/requirements.js';

const PROGRAM = `
  import { Session } from 'node:inspector';
  import { setImmediate as nextTurn } from 'node:timers/promises';
  import { Hazelcast } from 'jcache';

  function loaded() {
    const [session, urls] = [new Session(), []];
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
    session.post('Debugger.enable');
    session.disconnect();
    return urls.flatMap((url) => /grid.map.([\\w-]+)\\.ts|(hazelcast-client)\\/lib/.exec(url)?.slice(1).join('') ?? []);
  }
  // Async hooks mark every promise.
  const isTaxed = () => Object.getOwnPropertySymbols(Promise.resolve()).length > 0;

  const map = (await Hazelcast.newHazelcastInstance({})).getMap('a');
  const before = loaded();
  await map.withLock(1, () => map.set(1, 1, '1h'));
  await nextTurn();
  const taxed = isTaxed();
  await map.lock(1, { lease: '1h' });
  console.log(JSON.stringify({ before, after: loaded(), taxed }));
`;

describe('a map in process', () => {
  it('loads on first use, leaves promises alone outside a lock, and lets the process end', async () => {
    const args = ['--import', 'tsx', '--input-type=module', '--eval', PROGRAM];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: ROOT });
    const { before, after, taxed } = JSON.parse(stdout);
    expect(before).to.have.members(['get-map', 'store-settings', 'file-map-store']);
    expect(after).to.include('map-core').and.not.include('hazelcast-client');
    expect(taxed).to.equal(false);
  }).timeout(120_000);
});
