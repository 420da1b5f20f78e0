import { runInThisContext } from 'node:vm';
import { cloneValue } from '@jcache/provider/values/clone';
import { encodeKey } from '@jcache/provider/values/keys';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import { captureWarnings, expectFailure } from './support.js';

const instanceOf = (source) => runInThisContext(`(() => { ${source}; return new Subject(1); })()`);

const PRIVATE = 'class Subject { kind = 1; #id; constructor(id) { this.#id = id; } id() { return this.#id; } }';
const lowered = (options, prefix = '') => transformSync(prefix + PRIVATE, { target: 'es2020', ...options }).code;

describe('private state', () => {
  captureWarnings();

  const HIDDEN = {
    'a #field': () => PRIVATE,
    'a #field that is never read': () => 'class Subject { kind = 1; #id = 1 }',
    'a #method': () => 'class Subject { kind = 1; #m() {} m() { this.#m(); } }',
    'an inherited #field': () => `${PRIVATE.replace('Subject', 'Base')} class Subject extends Base {}`,
    'a #field of a Map': () => 'class Subject extends Map { #id = 1; constructor() { super(); } }',
    'a #field lowered by esbuild': () => lowered({}),
    'a #field lowered and minified by esbuild': () =>
      `${lowered({ minify: true, format: 'iife', globalName: 'bundle' }, 'export ')} const { Subject } = bundle`,
    'a #field lowered by tsc': () =>
      'const _Subject_id = new WeakMap(); class Subject { constructor() { this.kind = 1; _Subject_id.set(this, 1); } }',
    'a #field lowered by tsc and minified': () => 'class Subject { kind = 1; id(){return r(this,t,"f")} }',
    'a #field lowered by Babel': () =>
      'class Subject { kind = 1; init() { _classPrivateFieldInitSpec(this, _id, 1); } }',
    'a #field lowered by SWC': () => 'class Subject { kind = 1; init() { _class_private_field_init(this, _id, {}); } }',
    'a #method lowered by tsc and minified': () => 'class Subject { kind = 1; m(){r(this,t,"m",n).call(this)} }',
    'a WeakMap': () => 'const ids = new WeakMap(); class Subject { kind = 1; id() { return ids.get(this); } }',
    'a symbol': () => 'const id = Symbol(); class Subject { kind = 1; [id] = 1 }',
    'getters and no fields': () => 'class Subject { get id() { return lookUp(); } }',
  };
  for (const [what, source] of Object.entries(HIDDEN)) {
    it(`is seen in ${what}`, () => {
      const instance = instanceOf(source());
      expectFailure(() => encodeKey(instance), 'JCACHE_BAD_KEY', 'toJSON');
      expectFailure(() => cloneValue(instance), 'JCACHE_UNSTORABLE_VALUE', 'registerType');
    });
  }

  const VISIBLE = {
    'a # in text': `class Subject { colour = '#fff'; key = "#user.id"; tag() { return \`#\${this.key}\`; } /* #1 */ }`,
    'a static #field': 'class Subject { static #count = 0; id = Subject.#count++; }',
    'a getter over fields': 'class Subject { id = 1; get twice() { return 2 * this.id; } }',
    'a class without state': 'class Subject { run() {} }',
    'an empty Object.assign': 'class Subject { constructor(fields) { Object.assign(this, fields); } }',
    'a constructor function': 'function Subject(id) { this.id = id; }',
  };
  for (const [what, source] of Object.entries(VISIBLE)) {
    it(`is not imagined in ${what}`, () => {
      const instance = instanceOf(source);
      const copy = cloneValue(instance);
      expect(copy).to.be.instanceOf(instance.constructor).and.deep.equal(instance);
      expect(encodeKey(copy)).to.equal(encodeKey(instance));
    });
  }
});
