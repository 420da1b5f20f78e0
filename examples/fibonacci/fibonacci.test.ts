import { expect } from 'chai';
import { outputOf } from '../support/output-of.js';

describe('the Fibonacci example', () => {
  it('runs the method once for each number, and only on the woven object', async function () {
    this.timeout(60_000);
    expect((await outputOf('fibonacci')).trim().split('\n')).to.deep.equal([
      'plain: fibonacci(20) = 6765, in 21891 runs',
      'memoized: fibonacci(20) = 6765, in 21 runs',
      'memoized: fibonacci(100) = 354224848179261915075, in 80 runs',
    ]);
  });
});
