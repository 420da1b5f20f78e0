import { runInThisContext } from 'node:vm';
import { expect } from 'chai';
import { compileExpression } from '@jcache/annotations/expression/compile';
import { parameterNames } from '@jcache/annotations/expression/parameter-names';
import { siteWith } from './support.js';

// As text, because the test's own compiler would rewrite these functions.
const CASES: [string, string[]][] = [
  ['(function (a, b) {})', ['a', 'b']],
  ['(async function* named(a) {})', ['a']],
  ['async a => a', ['a']],
  ['(a, /* (x, y) */ b = ")", c = (1, 2)) => `${a})`', ['a', 'b', 'c']],
  ['({ id }, [first] = [], ...rest) => 1', ['', '', '...rest']],
  ['({ async *find(a) {} }).find', ['a']],
  ['({ async(a, b) {} }).async', ['a', 'b']],
  ['({ function(a) { return super.x; } }).function', ['a']],
  ['({ ["f(" + "x)"](a) {} })["f(x)"]', ['a']],
  ['({ sloppy(package) { with (package) return 010; } }).sloppy', ['package']],
  ['({ async constructor(a) {} }).constructor', ['a']],
  ['new (class { #x; find(a) { return super.find(this.#x, #x in a, new.target); } })().find', ['a']],
  ['new (class { async #find(a, b) {} find = this.#find; })().find', ['a', 'b']],
  ['new (class { #x; find = (a) => super.find(this.#x, new.target); })().find', ['a']],
  ['(class { static find(größe) {} }).find', ['größe']],
  ['(function (a) {}).bind(null)', []],
  ['Math.max', []],
];

describe('parameterNames', () => {
  for (const [source, names] of CASES) {
    it(`reads ${source}`, () => expect(parameterNames(runInThisContext(source))).to.deep.equal(names));
  }

  it('reads a function that uses import.meta', () => {
    expect(parameterNames((path) => new URL(path, import.meta.url))).to.deep.equal(['path']);
  });

  it('lets an expression name a parameter that shadows another variable', () => {
    const product = 'outer';
    const expression = compileExpression(
      '#product',
      parameterNames((product) => product),
    );
    expect(expression.value(['inner'], product, siteWith())).to.equal('inner');
  });
});
