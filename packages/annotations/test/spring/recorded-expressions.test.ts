import { expect } from 'chai';
import { compileExpression } from '@jcache/annotations/expression/compile';
import { failureOf } from '../../../../test/support/async.js';
import { MODES, useClasses } from './compile-classes.js';
import { recordedCases } from './reference-data.js';
import { contentsOf, withCaches } from './run-scenario.js';

/** Where jcache differs from Spring on purpose; see docs/from-spring.md. */
const DIFFERENCES = {
  'expr-005': { error: 'parse', message: /unknown variable #ID.*Known variables: #id.*`params`/ },
  'expr-012': { expected: null },
  'expr-016': { error: 'parse', message: /write #id/ },
  'expr-151': { error: 'parse', message: /unknown type com.example.Missing/ },
};

const CONTEXT = { className: 'Service', methodName: 'find', cacheNames: ['c'], target: {}, beans: {} };

/** A put shows the value as its key, and a condition by whether it stores. */
function describeClass({ expression, as, params, context }) {
  const { className, methodName, cacheNames } = context;
  const options = as === 'condition' ? { key: '1', condition: expression } : { key: expression };
  const decorators = [{ name: 'CachePut', options: { cacheNames, ...options } }];
  return { className, methods: { [methodName]: { params, decorators } } };
}

async function check(test, defineClass, manager) {
  const { className, methodName, cacheNames, target } = test.context;
  const define = () => defineClass(() => test.result ?? null);
  const call = () => Object.assign(new (define())(), target)[methodName](...test.args);
  const expectError = async (action, expectedCode) => {
    const { code, message } = await failureOf(action);
    expect(code, message).to.equal(expectedCode);
    expect(message).to.include(className).and.include(methodName).and.include(test.expression);
    expect(message)
      .to.match(/column \d+/)
      .and.match(test.message ?? /./);
  };
  if (test.error === 'parse') return expectError(define, 'JCACHE_BAD_EXPRESSION');
  if (test.error === 'evaluation') return expectError(call, 'JCACHE_EXPRESSION_FAILED');
  if (test.expected === null) {
    expect(compileExpression(test.expression, test.params).value(test.args, target, test.context)).to.equal(null);
    return expect(call).to.throw(/null/).with.property('name', 'IllegalArgumentError');
  }
  call();
  const keys = (await contentsOf(manager))[cacheNames[0]]?.map(([key]) => key) ?? [];
  if (test.as === 'condition') expect(keys).to.deep.equal(test.expected ? [1] : []);
  else expect(keys).to.deep.equal([test.expected]);
}

describe('expressions recorded from Spring', () => {
  const cases = recordedCases('expressions.json').map(({ expected, error, ...test }) => ({
    ...test,
    ...(DIFFERENCES[test.id] ?? { expected, error }),
    context: { ...CONTEXT, ...test.context },
  }));

  for (const mode of MODES) {
    describe(`with ${mode} decorators`, () => {
      const define = useClasses(cases.map(describeClass), mode);

      for (const [index, test] of cases.entries()) {
        it(`${test.id}${test.id in DIFFERENCES ? ' (differs)' : ''}: ${test.expression}`, () =>
          withCaches(
            async (manager) => void (await check(test, (body) => define(index, body), manager)),
            test.context.beans,
          ));
      }
    });
  }
});
