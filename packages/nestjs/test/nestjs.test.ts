import { importLegacyBothWays } from '../../../test/support/decorator-modes.js';

// Nest's decorators are legacy ones.
await importLegacyBothWays(new URL('application.ts', import.meta.url));
