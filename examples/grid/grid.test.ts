import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { clientInstance } from '../../packages/provider/test/hazelcast/support.js';
import { requireJava, sharedCluster } from '../../test/support/hazelcast.js';
import { outputOf } from '../support/output-of.js';
import { runShop } from './shop.js';

const STORY = [
  'Store: 3 products came back from their files',
  'Query: in stock below 25: Teapot',
  'Locks: 20 deliveries at once left 20 cups',
  'Topic: order ID: ada paid 30 for a kettle',
  'Topic: order ID: rolled back, since bob cannot pay 30',
  'Topic: order ID: ada paid 20 for a teapot',
  'Multimap: ada has 2 receipts, bob 0',
  'Transactions: ada 10, bob 10, shop 50; 4 kettles are left',
];

const withoutIds = (lines: string[]) => lines.map((line) => line.replace(/\d{18,}/, 'ID'));

describe('the grid example', () => {
  it('uses each part of the grid in process, and ends by itself', async () => {
    expect(withoutIds((await outputOf('grid')).trim().split('\n'))).to.eql(STORY);
  }).timeout(60_000);

  it('does the same on a cluster', async function () {
    requireJava(this);
    const hazelcast = await clientInstance(await sharedCluster());
    const directory = mkdtempSync(join(tmpdir(), 'jcache-shop-'));
    const lines: string[] = [];
    try {
      await runShop(hazelcast, directory, (line) => lines.push(line));
    } finally {
      await hazelcast.shutdown();
      rmSync(directory, { recursive: true });
    }
    expect(withoutIds(lines)).to.eql(STORY);
  });
});
