import { CodedError, type ErrorDetails } from '@jcache/cache-api';
import type { BeanDefinition } from './definition.js';

/** A bean is missing, ambiguous or part of a cycle, or could not be made. */
export class BeansException extends CodedError {
  /** The beans that lead to the fault, each needing the next. */
  readonly path: readonly string[];

  constructor(problem: string, path: readonly string[], details: ErrorDetails = {}) {
    super(
      'BeansException',
      'JCACHE_BEAN_FAILED',
      path.length > 1 ? `${problem} Path: ${path.join(' -> ')}` : problem,
      details,
    );
    this.path = path;
  }
}

/** The beans that are being made, the outermost first. */
export type Path = readonly BeanDefinition[];

export const labelsOf = (path: Path): string[] => path.map(({ label }) => label);

export function circular(path: Path, again: BeanDefinition): BeansException {
  const problem = `${again.label} depends on itself. Break the cycle, or look one of these beans up when it is needed.`;
  return new BeansException(problem, labelsOf([...path, again]), { code: 'JCACHE_CIRCULAR_DEPENDENCY' });
}
