// Finds reads that gave a value older than a change which had returned, and tells which of them docs/engines.md allows.
import { entriesOf, type Change, type Fault, type History, type Moment, type Read } from './history.js';

/** Ten times the typical lag, since the soak shares its machine. */
const NEAR_LAG_MS = 1000;
/** Until a subscription that has died in silence is noticed. */
const NEAR_GAP_MS = 7000;
/** After a server is back: for reconnecting, the circuit breaker's probe, and the queued evicts. */
export const RECOVERY_MS = 5000;
/** A load's requests before and after its method, each with its deadline. */
const AROUND_LOAD_MS = 2000;

export type Allowance = 'near cache lag' | 'queued evict' | 'load shared in an outage';

export interface StaleRead {
  readonly read: Read;
  readonly missed: Change;
  readonly allowance: Allowance | undefined;
}

/** When an outage that touches this change is over. */
function outageEnd(change: Change, faults: readonly Fault[]): number | undefined {
  const fault = faults.findLast(
    ({ start, end }) => start <= change.end + NEAR_LAG_MS && change.start <= end + RECOVERY_MS,
  );
  return fault && Math.max(fault.end, change.end) + RECOVERY_MS;
}

function joinedLoadInOutage({ row: { load }, process, start, end }: Read, errors: readonly Moment[]): boolean {
  if (load?.process !== process || start > load.end + AROUND_LOAD_MS) return false;
  return errors.some((error) => error.process === process && error.at >= start - AROUND_LOAD_MS && error.at <= end);
}

function allowanceFor(read: Read, missed: Change, faults: Fault[], errors: Moment[]): Allowance | undefined {
  if (missed.process === read.process) return undefined;
  if (read.near && read.start <= missed.end + NEAR_LAG_MS) return 'near cache lag';
  const over = outageEnd(missed, faults);
  if (missed.failed && read.start <= (over ?? missed.end + RECOVERY_MS)) return 'queued evict';
  if (read.near && over !== undefined && read.start <= Math.min(over, missed.end + NEAR_GAP_MS))
    return 'near cache lag';
  return joinedLoadInOutage(read, errors) ? 'load shared in an outage' : undefined;
}

/** Each key has one writer at a time, so its changes are in the order of their versions. */
export function staleReads(history: History): StaleRead[] {
  const [faults, errors] = [entriesOf(history, 'fault'), entriesOf(history, 'engine error')];
  const changesOf = new Map<string, Change[]>();
  for (const change of entriesOf(history, 'change').sort((a, b) => a.version - b.version)) {
    if (!changesOf.has(change.key)) changesOf.set(change.key, []);
    changesOf.get(change.key)!.push(change);
  }
  return entriesOf(history, 'read').flatMap((read) => {
    const verdicts = (changesOf.get(read.key) ?? [])
      .filter(({ version, end }) => version > read.row.version && end < read.start)
      .map((missed) => ({ read, missed, allowance: allowanceFor(read, missed, faults, errors) }));
    return verdicts.find(({ allowance }) => allowance === undefined) ?? verdicts.slice(0, 1);
  });
}
