import { createCacheManager, enableCaching } from 'jcache';
import { importLegacy } from '../../../../test/support/decorator-modes.js';
import { ManualClock } from '../../../../test/support/manual-clock.js';
import { register } from './rules.js';
import * as standard from './sections/annotations.js';
import { manualTime } from './time.js';

const legacy = await importLegacy(new URL('sections/annotations.ts', import.meta.url));

for (const [mode, { ANNOTATIONS }] of Object.entries({ standard, legacy })) {
  describe(`JSR-107 with ${mode} decorators`, () => {
    const clock = new ManualClock();
    register([ANNOTATIONS], manualTime(clock), async () => {
      const manager = await createCacheManager({ clock });
      const undo = enableCaching({ cacheManager: manager });
      return { manager, dispose: () => manager.close().finally(undo) };
    });
  });
}
