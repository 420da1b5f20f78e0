import { expect } from 'chai';
import { SimpleKey, cached, createCacheManager, enableCaching } from 'jcache';
import { ERRORS } from './compile-classes.js';

/** Runs `action` with fresh caches behind the bare decorators. */
export async function withCaches(action: (manager) => Promise<void>, beans = {}) {
  const cacheManager = await createCacheManager();
  const undo = enableCaching({ cacheManager, beans });
  try {
    await action(cacheManager);
  } finally {
    undo();
    await cacheManager.close();
  }
}

/** The entries of each cache that has any, as the reference data writes them. */
export async function contentsOf(manager) {
  const contents: Record<string, unknown[][]> = {};
  for (const name of manager.getCacheNames()) {
    for await (const { key, value } of await manager.getCache(name)) {
      (contents[name] ??= []).push([
        key instanceof SimpleKey ? key.params : key,
        value instanceof Error ? { $error: value.constructor.name } : value,
      ]);
    }
  }
  return contents;
}

/** Spring's name for an error. */
function nameOf(error) {
  if (error.constructor.name in ERRORS) return error.constructor.name;
  if (error.code === 'JCACHE_EXPRESSION_FAILED') return 'SpelEvaluationException';
  return /^Illegal(Argument|State)Error$/.test(error.name) ? error.name.replace('Error', 'Exception') : error.stack;
}

async function outcomeOf(call: () => unknown, isAsync: boolean) {
  let returned;
  try {
    returned = call();
  } catch (error) {
    expect(isAsync, 'an async method threw instead of rejecting').to.equal(false);
    return { throws: nameOf(error) };
  }
  expect(returned instanceof Promise, 'whether it returned a promise').to.equal(isAsync);
  return Promise.resolve(returned).then(
    (returns) => ({ returns }),
    (error) => ({ throws: nameOf(error) }),
  );
}

function expectContents(actual, expected: Record<string, unknown[]>, className: string, label: string) {
  const filled = Object.entries(expected)
    .filter(([, entries]) => entries.length > 0)
    .map(([name, entries]) => [name.replace(/^<default:(\w+)>$/, `${className}.$1`), entries] as const);
  expect(Object.keys(actual), label).to.have.members(filled.map(([name]) => name));
  for (const [name, entries] of filled) expect(actual[name], `${label}, cache ${name}`).to.have.deep.members(entries);
}

/** Through a cached function, since the cache API refuses null. */
function seed(caches: Record<string, any[][]>) {
  for (const [cacheNames, entries] of Object.entries(caches)) {
    const store = cached((key, value) => value, { cacheNames, key: (key) => key });
    for (const [key, value] of entries) store(key, value);
  }
}

/** Checks each step's outcome, whether the method ran, and all that the caches hold afterwards. */
export async function runScenario(scenario, defineClass) {
  await withCaches(async (manager) => {
    let body;
    let runs = 0;
    const Service = defineClass(() => {
      runs++;
      if ('throws' in body) throw new ERRORS[body.throws]();
      return body.returns;
    });
    seed(scenario.seed ?? {});
    const service = new Service();
    for (const [index, step] of scenario.steps.entries()) {
      const label = `step ${index + 1}, ${step.call}`;
      const { invoked, caches, ...expected } = step.expect;
      [body, runs] = [step.body, 0];
      const { async = false, givesPromise = async } = scenario.methods[step.call];
      const outcome = await outcomeOf(() => service[step.call](...step.args), givesPromise);
      expect({ ...outcome, runs }, label).to.deep.equal({ ...expected, runs: Number(invoked) });
      expectContents(await contentsOf(manager), caches, Service.name, label);
    }
  });
}
