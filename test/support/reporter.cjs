const { reporters } = require('mocha');

/** Mocha's dots, then the reasons for any skips and one line of totals. */
module.exports = class TotalsReporter extends reporters.Dot {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () => {
      const { passes, failures, pending } = runner.stats;
      for (const reason of globalThis[Symbol.for('jcache.test.skips')] ?? []) console.log(`SKIPPED: ${reason}`);
      console.log(`${passes} passed, ${failures} failed${pending > 0 ? `, ${pending} skipped` : ''}`);
    });
  }
};
