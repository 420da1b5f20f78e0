import type { Engine } from '../../src/stores/engine.js';
import { register, select } from './rules.js';
import { StoreFixture, type StoreUnderTest } from './store-fixture.js';
import { coordination } from './store-sections/coordination.js';
import { entries } from './store-sections/entries.js';
import { events } from './store-sections/events.js';
import { lifetimes } from './store-sections/lifetimes.js';
import { records } from './store-sections/records.js';

export { manualTime, realTime } from './time.js';
export type { StoreUnderTest };

/** Registers the tests of the `Store` and `Engine` ports for one engine. */
export function storeContract(subject: StoreUnderTest) {
  const sections = [entries, lifetimes, events, records, ...(subject.shared ? [coordination] : [])];

  describe(`the store port on ${subject.name}`, () => {
    let engine: Engine;
    let peer: Engine;

    before(async () => {
      engine = await subject.openEngine();
      peer = subject.shared ? await subject.openEngine() : engine;
    });

    after(async () => {
      for (const opened of new Set([peer, engine])) await opened?.close();
    });

    register(select(sections, subject), subject.time, async () => new StoreFixture(subject, engine, peer));
  });
}
