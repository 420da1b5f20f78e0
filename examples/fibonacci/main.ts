// `npm run example fibonacci`: a custom annotation makes a recursive method linear, because its own calls are advised.
import { createCacheManager, weave } from 'jcache';
import { Calculator } from './calculator.js';
import { MemoizingAspect } from './memoized.js';

async function show(label: string, calculator: Calculator, n: number): Promise<void> {
  calculator.runs = 0;
  const result = await calculator.fibonacci(n);
  console.log(`${label}: fibonacci(${n}) = ${result}, in ${calculator.runs} runs`);
}

const cacheManager = await createCacheManager();
const memoized = weave(new Calculator(), [new MemoizingAspect(cacheManager)]);

await show('plain', new Calculator(), 20);
await show('memoized', memoized, 20);
await show('memoized', memoized, 100);
await cacheManager.close();
