import { join } from 'node:path';
import { expect } from 'chai';
import { createCacheManager } from 'jcache';
import { ManualClock } from '../../test/support/manual-clock.js';
import { startExample } from '../support/start-example.js';
import { EventLog } from './event-log.js';

const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);
const bySequence = (a, b) => a.sequence - b.sequence;

describe('the events example', () => {
  it('loses no append when all of them interleave, and follows its ehcache.xml', async () => {
    const clock = new ManualClock();
    await using manager = await createCacheManager({ url: join(import.meta.dirname, 'ehcache.xml'), clock });
    const log = new EventLog(await manager.getOrCreateCache('events'));

    const events = await Promise.all(numbers(50).map((number) => log.append('u1', `event ${number}`)));
    expect(events.sort(bySequence).map(({ sequence }) => sequence)).to.deep.equal(numbers(50));
    expect(await log.recent('u1')).to.deep.equal(events.slice(-10));
    expect(Object.isFrozen(await log.recent('u1'))).to.equal(true);

    clock.advance(86_400_000);
    expect(await log.recent('u1')).to.deep.equal([]);
  });

  it('serves concurrent posts, refuses bad input and ends on SIGTERM', async function () {
    this.timeout(120_000);
    const example = await startExample('events', { JCACHE_DEBUG: '1' });
    try {
      const post = (user, body) => example.request('POST', `/users/${user}/events`, body);
      const answers = await Promise.all(numbers(40).map((number) => post('u1', { message: `event ${number}` })));
      const events = answers.map(({ body }) => body as any).sort(bySequence);
      expect(events.map(({ sequence }) => sequence)).to.deep.equal(numbers(40));
      expect((await example.request('GET', '/users/u1/events')).body).to.deep.equal(events.slice(-10));
      expect((await example.request('GET', '/users/u2/events')).body).to.deep.equal([]);

      expect((await post('u1', {})).status).to.equal(400);
      expect((await post('a%20b', { message: 'x' })).status).to.equal(400);
      expect(example.output()).to.contain('ehcache.xml was found');
    } finally {
      expect(await example.stop()).to.equal(0);
    }
  });
});
