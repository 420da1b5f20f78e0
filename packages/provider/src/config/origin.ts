import { ConfigurationException, type ErrorDetails } from '@jcache/cache-api';

/** Where a setting was written. */
export interface Origin {
  /** A path or URL without its password, or a source such as `the environment`. */
  readonly file: string;
  readonly line?: number;
  /** The element, attribute or key as it stands there. */
  readonly element: string;
}

/** Reports a setting that has no effect. `problem` continues a sentence whose subject is the element. */
export type Warn = (origin: Origin, problem: string) => void;

export function placeOf({ file, line }: Pick<Origin, 'file' | 'line'>): string {
  return line === undefined ? file : `${file}:${line}`;
}

function describeAt(origin: Origin, problem: string): string {
  return `${placeOf(origin)}: ${origin.element} ${problem}`;
}

export function faultAt(origin: Origin, problem: string, details?: ErrorDetails): ConfigurationException {
  return new ConfigurationException(describeAt(origin, problem), details);
}

/** Passes on each distinct warning once. */
export function warningOnce(write: (message: string) => void, seen = new Set<string>()): Warn {
  return (origin, problem) => {
    const message = describeAt(origin, problem);
    if (!seen.has(message)) write(message);
    seen.add(message);
  };
}
