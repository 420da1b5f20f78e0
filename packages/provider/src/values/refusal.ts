import { messageOf, typeError } from '@jcache/cache-api';

export const MAX_VALUE_DEPTH = 1000;

const STEPS_SHOWN = 12;

/**
 * Thrown inside a walk over a key or value. It collects its path on the way out, so a walk that succeeds pays
 * nothing for good messages.
 */
export class Refusal {
  /** Innermost first. */
  private readonly trail: { holder: object; step: string }[] = [];

  /** `problem` follows the word "is". */
  constructor(
    private readonly problem: string,
    private readonly details: { tooDeep?: boolean; fix?: string; cause?: unknown } = {},
  ) {}

  static tooDeep(limit: number): Refusal {
    return new Refusal(`nested more than ${limit} deep`, { tooDeep: true, fix: 'Flatten it.' });
  }

  /** Notes that `thrown` came from a field or element of `holder`. A getter or a hook may have thrown anything. */
  static at(thrown: unknown, holder: object, place: string | number): Refusal {
    const isName = typeof place === 'string' && /^[\w$]{1,60}$/.test(place) && !/^\d/.test(place);
    const index = typeof place === 'number' || /^\d+$/.test(place) ? place : JSON.stringify(place.slice(0, 60));
    return Refusal.via(thrown, holder, isName ? `.${place}` : `[${index}]`);
  }

  static via(thrown: unknown, holder: object, step: string): Refusal {
    const refusal = Refusal.of(thrown);
    refusal.trail.push({ holder, step });
    return refusal;
  }

  static of(thrown: unknown): Refusal {
    if (thrown instanceof Refusal) return thrown;
    return new Refusal(`unreadable (${messageOf(thrown)})`, { cause: thrown, fix: 'Mend the code that threw.' });
  }

  toKeyError(): TypeError {
    return this.toError('JCACHE_BAD_KEY', 'Cannot use this key', 'key', 'Use plain data, such as an id, as the key.');
  }

  toValueError(): TypeError {
    return this.toError('JCACHE_UNSTORABLE_VALUE', 'Cannot store this value', 'value', 'Store plain data instead.');
  }

  private toError(code: string, headline: string, root: string, usualFix: string): TypeError {
    let trail = this.trail.toReversed();
    let { problem } = this;
    let { fix = usualFix } = this.details;
    const holders = trail.map(({ holder }) => holder);
    const repeat = this.details.tooDeep ? holders.findIndex((holder, index) => holders.indexOf(holder) < index) : -1;
    if (repeat >= 0) [trail, problem, fix] = [trail.slice(0, repeat), 'a circular reference', 'Break the cycle.'];

    const steps = trail.slice(0, STEPS_SHOWN).map(({ step }) => step);
    const path = root + steps.join('') + (trail.length > STEPS_SHOWN ? '…' : '');
    const error = typeError(code, `${headline}: ${path} is ${problem}. ${fix}`);
    return 'cause' in this.details ? Object.assign(error, { cause: this.details.cause }) : error;
  }
}

/** For a function or a symbol. */
export function notData(value: unknown): Refusal {
  return new Refusal(`a ${typeof value}`);
}

export function opaqueValue(problem: string): Refusal {
  return new Refusal(problem, {
    fix: 'Store plain data instead, or give its class hooks with registerType(Class, { serialize, deserialize }).',
  });
}

/** The step to an item of a Map or Set. It gives the position, since a Map's key may be secret. */
export function stepToItem(index: number, width: number): string {
  return `.${width === 2 && index % 2 === 0 ? 'keys' : 'values'}()[${Math.floor(index / width)}]`;
}
