import { ConfigurationException } from '@jcache/cache-api';
import { MEBIBYTE } from '../heap.js';

/** For a file with all that it imports, and again for all that its entities, aliases or variables add. */
export const MAX_SIZE = 10 * MEBIBYTE;
export const MAX_DEPTH = 100;
export const MAX_IMPORT_DEPTH = 16;
/** Each look-up of a Spring property asks every document. */
export const MAX_DOCUMENTS = 1000;

export function overLimit(place: string, problem: string): ConfigurationException {
  return new ConfigurationException(`${place}: ${problem}.`, { code: 'JCACHE_CONFIG_LIMIT' });
}

export function tooLarge(place: string): ConfigurationException {
  return overLimit(place, 'a config, with what it imports, may hold at most 10 MiB');
}

export function tooDeep(place: string): ConfigurationException {
  return overLimit(place, `a config may nest at most ${MAX_DEPTH} levels`);
}

/** Counts the text that references add, so that a small file cannot grow without end. */
export class ExpansionBudget {
  private left = MAX_SIZE;

  constructor(private readonly references: string) {}

  /** Each reference costs something even if it adds nothing. */
  spend(length: number, place: string): void {
    this.left -= length + 64;
    if (this.left < 0) throw overLimit(place, `the ${this.references} expand to more than a config may hold (10 MiB)`);
  }
}
