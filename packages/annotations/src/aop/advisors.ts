import { IllegalArgumentError, describeValue, didYouMean } from '@jcache/cache-api';
import type { AnyFunction } from '../operations/options.js';
import { ADVICE_KINDS, declarationsOf, orderOf, type AdviceKind } from './declarations.js';
import { badPointcut } from './pointcut-parser.js';
import type { Matcher } from './pointcut.js';

/** One piece of advice of one aspect object, and where it applies. */
export interface Advisor {
  readonly kind: AdviceKind;
  readonly order: number;
  /** Names it in messages. */
  readonly label: string;
  readonly matches: Matcher;
  readonly run: AnyFunction;
}

const byAspect = new WeakMap<object, readonly Advisor[]>();

/** The advisors of aspects. A class stands for a new instance of it. */
export function advisorsOf(aspects: readonly unknown[], owner: string): Advisor[] {
  return aspects.flatMap((given) => {
    const order = orderOf(given);
    if (order === undefined) {
      const what = typeof given === 'function' ? given.name : describeValue(given);
      throw new IllegalArgumentError(`${owner}: ${what} is not an aspect. Put @Aspect on its class.`, {
        code: 'JCACHE_BAD_ASPECT',
      });
    }
    const aspect = typeof given === 'function' ? new (given as new () => object)() : (given as object);
    if (!byAspect.has(aspect)) byAspect.set(aspect, link(aspect, order));
    return byAspect.get(aspect)!;
  });
}

function link(aspect: object, order: number): Advisor[] {
  const className = aspect.constructor.name;
  const declarations = declarationsOf(aspect);
  const pointcuts = declarations.filter(({ kind }) => kind === 'Pointcut');

  function findPointcut(name: string, through: readonly string[] = []): Matcher {
    if (through.includes(name)) throw badPointcut(className, `the pointcut ${name}() refers to itself.`);
    const matchers = pointcuts
      .filter((declaration) => declaration.name === name)
      .map(({ pointcut }) => pointcut((next) => findPointcut(next, [...through, name])));
    if (matchers.length > 0) return (candidate) => matchers.some((matches) => matches(candidate));
    const known = pointcuts.map((declaration) => String(declaration.name));
    throw badPointcut(className, `it has no @Pointcut method named '${name}'.${didYouMean(name, known)}`);
  }

  return ADVICE_KINDS.flatMap((kind) =>
    declarations
      .filter((declaration) => declaration.kind === kind)
      .map(({ name, pointcut, methodOf }) => ({
        kind,
        order,
        label: `@${kind} ${className}.${String(name)}`,
        matches: pointcut(findPointcut),
        run: methodOf(aspect).bind(aspect),
      })),
  );
}
