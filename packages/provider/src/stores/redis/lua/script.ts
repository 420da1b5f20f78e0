import { createHash } from 'node:crypto';
import { OPERATIONS } from './operations.js';
import { RECORDS } from './records.js';

/** One script serves every operation, so that a flushed script cache refuses all of a pipeline's calls alike. */
export const SCRIPT = (RECORDS + OPERATIONS).replace(/^ *(--.*\n)?/gm, '');
export const SCRIPT_SHA = createHash('sha1').update(SCRIPT).digest('hex');

/** Each operation of the script, with its reply. */
export interface Replies {
  read: [member: string, text: string, left: number, staleFor: number, tagCount: number][];
  count: number;
  renew: null;
  put: [previous?: string];
  putIf: 0 | 1;
  putAll: null;
  remove: [previous?: string];
  removeIf: 0 | 1;
  removeAll: number;
  removeTagged: [removed: number, phase: 'claims' | 'entries' | 'done', cursor: string];
  beginClear: 0 | 1;
  drop: null;
  endClear: null;
  track: null;
  sweep: 0 | 1;
  claim: 0 | 1;
  extendClaim: 0 | 1;
  commit: 0 | 1;
  releaseClaim: null;
  lock: 0 | 1;
  extendLock: 0 | 1;
  unlock: null;
  record: 0 | 1;
  findRecord: string | null;
  dropRecord: null;
}

export type Operation = keyof Replies;
export type Argument = string | Buffer;

export const flag = (isOn: boolean | undefined): string => (isOn ? '1' : '0');
