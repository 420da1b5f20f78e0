import { Memoized } from './memoized.js';

export class Calculator {
  /** How often the method's body has run. */
  runs = 0;

  @Memoized({ cacheName: 'sequences' })
  async fibonacci(n: number): Promise<bigint> {
    this.runs++;
    return n < 2 ? BigInt(n) : (await this.fibonacci(n - 1)) + (await this.fibonacci(n - 2));
  }
}
