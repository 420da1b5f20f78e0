import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { needShared } from '../../../../test/support/requirements.js';
import { select } from './rules.js';
import { ANNOTATIONS } from './sections/annotations.js';
import { SECTIONS } from './suite.js';

const namesOf = (sections: typeof SECTIONS) => sections.flatMap(({ rules }) => rules.map(({ name }) => name));

describe('the conformance suite', () => {
  it('has a test for every rule of the checklist, and for no other', function () {
    const checklist = readFileSync(needShared(this, 'jsr107.md'), 'utf8');
    const listed = [...checklist.matchAll(/^(?:\| ?|- \*\*)([A-Z]{3}-\d+)/gm)].map(([, id]) => id);
    const tested = [...SECTIONS, ANNOTATIONS].flatMap(({ rules }) => rules.map(({ id }) => id));
    expect([...new Set(tested)]).to.have.members(listed);
  });

  it('leaves out exactly what an engine exempts or does not ask for', () => {
    const [first, ...others] = namesOf(select(SECTIONS, { only: /^OPS-[57] / }));
    expect([first, ...others].map((name) => name.slice(0, 5))).to.eql(['OPS-5', 'OPS-7', 'OPS-7']);
    expect(namesOf(select(SECTIONS, { only: /^OPS-[57] /, exempt: { 'OPS-7': 'why' } }))).to.eql([first]);
    expect(namesOf(select(SECTIONS, { only: /^OPS-[57] /, exempt: { [first]: 'why' } }))).to.eql(others);
  });

  it('refuses an exemption of an unknown rule, or without a reason', () => {
    expect(() => select(SECTIONS, { exempt: { 'OPS-51': 'why' } })).to.throw('names no rule');
    expect(() => select(SECTIONS, { exempt: { 'OPS-1': '' } })).to.throw('no reason');
  });
});
