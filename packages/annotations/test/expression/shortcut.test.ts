import { expect } from 'chai';
import { Cacheable } from 'jcache';
import { compileExpression } from '@jcache/annotations/expression/compile';
import { useCaching } from '../support.js';
import { siteWith } from './support.js';

const SCALARS = [0, -0, 1, 2.5, -1, NaN, 1n, '', '1', 'a', true, false, null, undefined, () => 1, {}, [1, 2]];
const ARGUMENTS = [
  ...SCALARS,
  ...SCALARS.map((id) => ({ id, size: id })),
  new Map([['id', 1]]),
  new Map([['size', 7]]),
  { getId: () => 1 },
];
const VALUES = ['#a', '#p0', '#a.id', '#a?.id', '#a.size', '#a.length'];
const TESTS = VALUES.flatMap((value) => [
  ...['==', '!=', '<', '<=', '>', '>='].map((operator) => `${value} ${operator} 1`),
  `${value} != null`,
  `#a != null and ${value} > 0`,
]);

describe("an expression's short cut", () => {
  const world = useCaching();

  function expectAgreement(sources: string[], use: 'value' | 'test', isTrusted: (guess: unknown) => boolean) {
    for (const source of sources) {
      const whole = compileExpression(source, ['a', 'b'])[use];
      const trusted = ARGUMENTS.filter((argument) => isTrusted(whole.shortcut!(argument)));
      expect(trusted, source).to.have.length.above(source.includes('length') ? -1 : 0);
      for (const argument of trusted) {
        expect(whole([argument], undefined, siteWith()), source).to.eql(whole.shortcut!(argument));
      }
    }
  }

  it('gives a number or a string only where the whole gives that', () => {
    expectAgreement(VALUES, 'value', (guess) => typeof guess === 'number' || typeof guess === 'string');
  });

  it('gives true only where the whole does', () => expectAgreement(TESTS, 'test', (guess) => guess === true));

  it('is absent for what reads more than the first argument', () => {
    for (const source of ['#b', '#b.id', '#a.id.x', '#result', '#a.id > #b', '#a > 0 or #b > 0', '#a > 0 and #b > 0']) {
      const { value, test } = compileExpression(source, ['a', 'b']);
      expect([value.shortcut, test.shortcut], source).to.eql([undefined, undefined]);
    }
  });

  it('answers no call whose condition is false, or whose key fails or merely looks like an id', async () => {
    let runs = 0;
    class Users {
      @Cacheable({ cacheNames: 'c', key: '#user.id', condition: '#user.age >= 18' }) find(user) {
        return ++runs;
      }
    }
    const users = [1, 1, 1, true, true, '~true'].map((id) => ({ id, age: 18 }));
    expect([...users, { id: 1, age: 17 }].map((user) => new Users().find(user))).to.eql([1, 1, 1, 2, 2, 3, 4]);
    const broken = Object.defineProperty({ age: 18 }, 'id', { get: () => expect.fail('no id') });
    expect(() => new Users().find(broken)).to.throw(/Users.find.*no id/);
    expect(await world.entries('c')).to.have.length(3);
  });
});
