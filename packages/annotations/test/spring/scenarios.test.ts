import { expect } from 'chai';
import { MODES, useClasses } from './compile-classes.js';
import { OWN_SCENARIOS, step } from './own-scenarios.js';
import { recordedCases } from './reference-data.js';
import { runScenario } from './run-scenario.js';

/** No step changes what was seeded. */
const leavingSeed = (scenario) => [
  {
    ...scenario,
    steps: scenario.steps.map((each) => ({ ...each, expect: { ...each.expect, caches: scenario.seed } })),
  },
];

/** Where jcache differs from Spring on purpose, what it does instead; see docs/from-spring.md. */
const DIFFERENCES = {
  'scen-010': (scenario) => [{ ...scenario, refused: /Service\.find.*column 1.*#userId.*#id.*`params`/ }],
  'scen-011': ({ methods: { syntax, ...methods }, steps, ...scenario }) => [
    { ...scenario, methods: { syntax }, refused: /Service\.syntax.*column 6/ },
    { ...scenario, methods, steps: steps.filter(({ call }) => call !== 'syntax') },
  ],
  'scen-032': (scenario) => [
    {
      ...scenario,
      steps: [
        step('veto', [1], null, {}),
        step('veto', [1], 'a', { c: [[1, 'a']] }),
        step('two', [2], 'b', {
          c: [
            [1, 'a'],
            [2, 'b'],
          ],
          d: [[2, 'b']],
        }),
        step(
          'mixed',
          [2],
          'b',
          {
            c: [
              [1, 'a'],
              [2, 'b'],
            ],
          },
          { hit: true },
        ),
      ],
    },
  ],
  // Until a plain method has run, a hit comes back as its writer returned it, unless the method says `async: false`.
  'scen-033': (scenario) => {
    const withPeek = (changes) => ({
      ...scenario,
      methods: { ...scenario.methods, peek: { ...scenario.methods.peek, ...changes } },
    });
    const decorators = [{ name: 'Cacheable', options: { cacheNames: 'c', async: false } }];
    return [withPeek({ givesPromise: true }), withPeek({ decorators })];
  },
  'scen-044': leavingSeed,
  'scen-048': (scenario) => [{ ...scenario, steps: [step('save', [1, 'v'], 'r', { c: [[[1, 'v'], 'r']] })] }],
  'scen-050': leavingSeed,
};

function itRuns(scenarios: any[]) {
  for (const mode of MODES) {
    describe(`with ${mode} decorators`, () => {
      const define = useClasses(scenarios, mode);

      for (const [index, scenario] of scenarios.entries()) {
        it(scenario.title, async () => {
          if (scenario.refused) return void expect(() => define(index, () => null)).to.throw(scenario.refused);
          expect(scenario.steps).to.have.length.above(0);
          await runScenario(scenario, (body) => define(index, body));
        });
      }
    });
  }
}

describe('scenarios recorded from Spring', () => {
  itRuns(
    recordedCases('scenarios.json').flatMap(({ id, title, ...scenario }) =>
      id in DIFFERENCES
        ? DIFFERENCES[id]({ ...scenario, title: `${id} (differs): ${title}` })
        : [{ ...scenario, title: `${id}: ${title}` }],
    ),
  );
});

describe("scenarios of Spring's and JSR-107's annotations", () => itRuns(OWN_SCENARIOS));
