// The part of AspectJ's pointcut language that means something without packages and parameter types.
import { IllegalArgumentError, didYouMean } from '@jcache/cache-api';
import { annotationNames, type AnyAnnotation } from './annotation.js';
import { matcherOf, type Unlinked } from './pointcut.js';

const NAME = String.raw`[\p{ID_Continue}$#]+`;
const PATTERN = String.raw`[\p{ID_Continue}$#*]+`;
const sticky = (source: string): RegExp => new RegExp(source.replaceAll(' ', String.raw`\s*`), 'uy');

const EXECUTION = sticky(
  String.raw`execution \( (?:(?:public\s+)?\*\s+)?(?:(${PATTERN})\.)?(${PATTERN}) (?:\( \.\. \))? \)`,
);
const SHORT_EXECUTION = sticky(String.raw`(${PATTERN})\.(${PATTERN})`);
const WITHIN = sticky(String.raw`within \( (${PATTERN}) \)`);
const ANNOTATION = sticky(String.raw`@annotation \( (${NAME}) \)`);
const REFERENCE = sticky(String.raw`(${NAME}) \( \)`);

const MAX_LENGTH = 1000;
const FORMS = 'Class.method, execution(* Class.method(..)), within(Class), @annotation(Name) or pointcutName()';

export function badPointcut(owner: string, problem: string): IllegalArgumentError {
  return new IllegalArgumentError(`${owner}: ${problem}`, { code: 'JCACHE_BAD_POINTCUT' });
}

export function parsePointcut(source: string, owner: string): Unlinked {
  if (source.length > MAX_LENGTH) throw badPointcut(owner, `the pointcut is longer than ${MAX_LENGTH} characters.`);
  let at = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    while (/\s/.test(source.charAt(at))) at++;
    pattern.lastIndex = at;
    const match = pattern.exec(source);
    if (match) at = pattern.lastIndex;
    return match;
  }

  function expected(what: string): Error {
    return badPointcut(owner, `bad pointcut "${source}" at column ${at + 1}: expected ${what}.`);
  }

  function joined(operator: RegExp, quantifier: 'some' | 'every', operand: () => Unlinked): Unlinked {
    const operands = [operand()];
    while (take(operator)) operands.push(operand());
    return (findPointcut) => {
      const matchers = operands.map((each) => each(findPointcut));
      return (candidate) => matchers[quantifier]((matches) => matches(candidate));
    };
  }

  function alternatives(): Unlinked {
    return joined(/\|\|/y, 'some', () => joined(/&&/y, 'every', primary));
  }

  function primary(): Unlinked {
    if (take(/!/y)) return negated(primary());
    if (take(/\(/y)) {
      const inner = alternatives();
      if (!take(/\)/y)) throw expected("')'");
      return inner;
    }
    const pattern = take(EXECUTION) ?? take(WITHIN) ?? take(SHORT_EXECUTION);
    if (pattern) return () => matcherOf({ class: pattern[1], method: pattern[2] });
    const annotation = take(ANNOTATION);
    if (annotation) return annotatedWith(annotation[1], owner);
    const reference = take(REFERENCE);
    if (reference) return (findPointcut) => findPointcut(reference[1]);
    throw expected(`${FORMS}, with no package and no types`);
  }

  const pointcut = alternatives();
  if (!take(/$/y)) throw expected('&&, || or the end');
  return pointcut;
}

function negated(pointcut: Unlinked): Unlinked {
  return (findPointcut) => {
    const matches = pointcut(findPointcut);
    return (candidate) => !matches(candidate);
  };
}

function annotatedWith(name: string, owner: string): Unlinked {
  return () => {
    if (!annotationNames.has(name)) {
      throw badPointcut(owner, `createAnnotation has made no '${name}'.${didYouMean(name, [...annotationNames])}`);
    }
    return ({ method }) =>
      method.annotations.some(({ annotation }) => (annotation as AnyAnnotation).annotationName === name);
  };
}
