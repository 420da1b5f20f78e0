import { expect } from 'chai';
import { eventually } from '../../../../../test/support/async.js';
import { contentOf, countsOf, section, type Fixture } from '../fixture.js';
import { SpyListener, SpyLoader, SpyPolicy, SpyWriter } from '../spies.js';
import { OPERATION_ROWS, type Row } from './operation-rows.js';

const COUNTERS = { hit: 'hits', miss: 'misses', put: 'puts', removal: 'removals' };

function expectationsOf(row: Row) {
  const keys = row.bulk ? ['k', 'l'] : ['k'];
  const before = row.given === 'present' ? 'old' : undefined;
  return {
    keys,
    before,
    after: 'leaves' in row ? row.leaves : before,
    counts: Object.fromEntries(row.counts?.split(' ').map((name) => [COUNTERS[name], keys.length]) ?? []),
    everyKey: (value: unknown) => Object.fromEntries(value === undefined ? [] : keys.map((key) => [key, value])),
  };
}

async function check(fixture: Fixture, row: Row) {
  const { keys, everyKey, before, after, counts } = expectationsOf(row);
  const perKey = (line: (key: string) => string, wanted: unknown) => (wanted ? keys.map(line) : []);
  const [policy, writer, listener] = [new SpyPolicy(), new SpyWriter(), new SpyListener()];
  const loader = new SpyLoader(row.given === 'unloadable' ? {} : everyKey('loaded'));
  const cache = await fixture.filled(everyKey(before), {
    expiryPolicy: policy,
    loader,
    writer,
    listeners: [listener.synchronous],
    statistics: true,
  });
  const prepared = await row.prepare?.(cache);
  await eventually(() => expect(listener.calls).to.have.length(writer.calls.length));
  for (const spy of [policy, loader, writer, listener]) spy.take();
  cache.getStatistics().clear();

  expect(await row.act(cache, prepared), 'the result').to.eql(row.result);

  expect([...new Set(policy.take())], 'the expiry policy').to.eql(row.expiry ? [row.expiry] : []);
  const loads = loader.take().map((call) => (row.loader === 'either' ? call.replace(/^\w+/, 'either') : call));
  expect(loads, 'the loader').to.have.members(perKey((key) => `${row.loader} ${key}`, row.loader));
  const written = row.writer?.startsWith('write') ? '=new' : '';
  expect(writer.take(), 'the writer').to.have.members(perKey((key) => `${row.writer} ${key}${written}`, row.writer));
  expect(countsOf(cache), 'the statistics').to.eql(counts);
  expect(await contentOf(cache), 'the content').to.eql(everyKey(after));
  const events = perKey((key) => `${row.event} ${key}=${after ?? before}`, row.event);
  expect(await listener.drain(cache, ...keys), 'the events').to.have.members(events);
}

/** With no loader, writer, policy or listener, a cache takes shorter paths, which must agree. */
async function checkBare(fixture: Fixture, row: Row) {
  const { everyKey, before, after, counts } = expectationsOf(row);
  const cache = await fixture.filled(everyKey(before), { statistics: true });
  const prepared = await row.prepare?.(cache);
  cache.getStatistics().clear();

  expect(await row.act(cache, prepared), 'the result').to.eql(row.result);
  expect(countsOf(cache), 'the statistics').to.eql(counts);
  expect(await contentOf(cache), 'the content').to.eql(everyKey(after));
}

export const operations = section('operations', (rule) => {
  for (const row of OPERATION_ROWS) {
    rule(`OPS-${row.id}`, `${row.title}, ${row.given}`, async (fixture) => {
      await check(fixture, row);
      if (row.leaves !== 'loaded') await checkBare(fixture, row);
    });
  }
});
