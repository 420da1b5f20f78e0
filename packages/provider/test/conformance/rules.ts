import type { Selection } from './engine.js';
import { onTimeline, type TestTime, type Timeline } from './time.js';

/** One test of a suite whose tests get a fixture `F`. */
export interface Rule<F> {
  readonly id: string;
  readonly name: string;
  readonly timed: boolean;
  run(fixture: F, timeline: Timeline): Promise<void>;
}

export interface Section<F> {
  readonly title: string;
  readonly rules: readonly Rule<F>[];
}

export interface Define<F> {
  (id: string, title: string, run: (fixture: F) => Promise<void>): void;
  /** A test that lets time pass. It may run beside others, and more than once. */
  timed(id: string, title: string, run: (fixture: F, timeline: Timeline) => Promise<void>): void;
}

export function sectionOf<F>(title: string, define: (rule: Define<F>) => void): Section<F> {
  const rules: Rule<F>[] = [];
  const add = (timed: boolean) => (id: string, title: string, run: Rule<F>['run']) =>
    void rules.push({ id, name: `${id} ${title}`, timed, run });
  define(Object.assign(add(false), { timed: add(true) }));
  return { title, rules };
}

/** The sections without the tests that are exempt or not asked for. */
export function select<F>(sections: readonly Section<F>[], { exempt = {}, only }: Selection): Section<F>[] {
  const known = sections.flatMap(({ rules }) => rules.flatMap(({ id, name }) => [id, name]));
  for (const [key, reason] of Object.entries(exempt)) {
    if (!known.includes(key)) throw new Error(`The exemption '${key}' names no rule`);
    if (!reason) throw new Error(`The exemption '${key}' gives no reason`);
  }
  const isWanted = ({ id, name }: Rule<F>) => !(id in exempt || name in exempt) && (only?.test(name) ?? true);
  return sections.map(({ title, rules }) => ({ title, rules: rules.filter(isWanted) }));
}

/** Registers the tests with Mocha. Each run gets a fixture of its own. */
export function register<F extends { dispose(): Promise<void> }>(
  sections: readonly Section<F>[],
  time: TestTime,
  createFixture: () => Promise<F>,
) {
  async function run(rule: Rule<F>) {
    const fixtures: F[] = [];
    try {
      await onTimeline(rule.timed ? time : { ...time, real: false }, async (timeline) => {
        fixtures.unshift(await createFixture());
        await rule.run(fixtures[0], timeline);
      });
    } finally {
      for (const fixture of fixtures) await fixture.dispose();
    }
  }

  // Real waits overlap: the first timed test starts them all, and each test then reports its own outcome.
  const overlapping = time.real ? sections.flatMap(({ rules }) => rules.filter(({ timed }) => timed)) : [];
  let outcomes: Promise<PromiseSettledResult<void>[]> | undefined;
  async function report(rule: Rule<F>) {
    outcomes ??= Promise.allSettled(overlapping.map(run));
    const outcome = (await outcomes)[overlapping.indexOf(rule)];
    if (outcome.status === 'rejected') throw outcome.reason;
  }

  for (const { title, rules } of sections) {
    describe(title, () => {
      for (const rule of rules) {
        if (overlapping.includes(rule)) it(rule.name, () => report(rule)).timeout(60_000 + 200 * time.unit);
        else it(rule.name, () => run(rule));
      }
    });
  }
}

let named = 0;

/** A name that no other test has, also on a server that outlives this process. */
export const uniqueName = () => `conformance-${process.pid}-${++named}`;
