import { setLogger } from '@jcache/cache-api';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import type { EngineUnderTest } from './engine.js';
import { Fixture, SharedManagers } from './fixture.js';
import { register, select } from './rules.js';
import { argumentsAndStorage } from './sections/arguments.js';
import { atomicity } from './sections/atomicity.js';
import { closing } from './sections/closing.js';
import { configuration } from './sections/configuration.js';
import { expiry } from './sections/expiry.js';
import { iteration } from './sections/iteration.js';
import { listeners } from './sections/listeners.js';
import { loaders } from './sections/loaders.js';
import { managers } from './sections/managers.js';
import { operations } from './sections/operations.js';
import { processors } from './sections/processors.js';
import { providers } from './sections/providers.js';
import { statistics } from './sections/statistics.js';
import { unsettled } from './sections/unsettled.js';
import { writers } from './sections/writers.js';

export { manualTime, realTime, type EngineUnderTest } from './engine.js';

export const SECTIONS = [
  operations,
  providers,
  managers,
  configuration,
  argumentsAndStorage,
  atomicity,
  closing,
  iteration,
  processors,
  expiry,
  loaders,
  writers,
  listeners,
  statistics,
  unsettled,
];

/** Registers JSR-107's rules as tests of one engine, each named by its rule's id. */
export function conformanceSuite(engine: EngineUnderTest) {
  const sections = select(SECTIONS, engine).filter(({ title }) => engine.provider || title !== providers.title);

  describe(`JSR-107 on ${engine.name}`, () => {
    const shared = new SharedManagers(engine);
    let restoreLogger: () => void;

    // Many rules provoke failures that are logged.
    before(() => void (restoreLogger = setLogger(recordingLogger())));
    after(() => shared.close().finally(restoreLogger));

    register(sections, engine.time, async () => new Fixture(shared, await shared.manager()));
  });
}
