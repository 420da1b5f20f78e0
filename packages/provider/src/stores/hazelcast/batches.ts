/** How many requests of one bulk operation are open at once, so that each still meets its deadline. */
const CONCURRENCY = 64;
const BATCH_ITEMS = 1000;
const BATCH_BYTES = 1024 * 1024;

/** Runs `work` for each item, a bounded number at a time, and starts no more after a failure. */
export async function mapBounded<T, R>(
  items: readonly T[],
  work: (item: T) => Promise<R>,
  concurrency = CONCURRENCY,
): Promise<R[]> {
  const results: R[] = [];
  let next = 0;
  const worker = async (): Promise<void> => {
    try {
      for (let index = next++; index < items.length; index = next++) results[index] = await work(items[index]);
    } catch (error) {
      next = Infinity;
      throw error;
    }
  };
  const workers = Array.from({ length: Math.min(concurrency, items.length) }, worker);
  await Promise.allSettled(workers);
  await Promise.all(workers);
  return results;
}

/** Sends the items in batches of bounded size, each of which holds one group only. */
export function inBatches<T, R>(
  items: readonly T[],
  { groupOf, bytesOf }: { groupOf?: (item: T) => unknown; bytesOf?: (item: T) => number },
  send: (batch: T[]) => Promise<R>,
): Promise<R[]> {
  const batches: T[][] = [];
  const filling = new Map<unknown, { items: T[]; bytes: number }>();
  for (const item of items) {
    const group = groupOf?.(item);
    let batch = filling.get(group);
    if (batch === undefined || batch.items.length >= BATCH_ITEMS || batch.bytes >= BATCH_BYTES) {
      filling.set(group, (batch = { items: [], bytes: 0 }));
      batches.push(batch.items);
    }
    batch.items.push(item);
    batch.bytes += bytesOf?.(item) ?? 0;
  }
  // Few large batches at a time, or many small ones.
  return mapBounded(batches, send, Math.min(CONCURRENCY, Math.ceil((2 * BATCH_ITEMS * batches.length) / items.length)));
}
