// Work on many entries, in requests of bounded size. Each request has its own deadline.
import type { Connection } from './connection/connection.js';
import { escapeName, type Bucket } from './layout.js';
import type { Operation, Replies } from './lua/script.js';

const BATCH_ENTRIES = 500;
const BATCH_CHARACTERS = 1_000_000;
/** Lower, because the size of the values is not known until they come. */
export const READ_BATCH_ENTRIES = 100;
const KEYS_PER_SCAN = '1000';
const PARALLEL_REQUESTS = 16;

/** A member, and the arguments that follow it. */
export type Item = readonly [member: string, ...operands: string[]];

export function* batches(items: readonly Item[], limit = BATCH_ENTRIES): Generator<Item[]> {
  let batch: Item[] = [];
  let characters = 0;
  for (const item of items) {
    const length = item.reduce((sum, text) => sum + text.length, 0);
    if (batch.length === limit || (batch.length > 0 && characters + length > BATCH_CHARACTERS)) {
      yield batch;
      batch = [];
      characters = 0;
    }
    batch.push(item);
    characters += length;
  }
  if (batch.length > 0) yield batch;
}

/** Runs an operation once for each bucket that has any of the items, with `leading` before them. */
export function runBatch<O extends Operation>(
  connection: Connection,
  operation: O,
  batch: readonly Item[],
  leading: readonly string[] = [],
): Promise<Replies[O][]> {
  const operandsOf = new Map<Bucket, string[]>();
  for (const item of batch) {
    const bucket = connection.layout.bucketOf(item[0]);
    if (!operandsOf.has(bucket)) operandsOf.set(bucket, [...leading]);
    operandsOf.get(bucket)!.push(...item);
  }
  return Promise.all(Array.from(operandsOf, ([bucket, operands]) => connection.run(bucket, operation, operands)));
}

export async function runAll<O extends Operation>(
  connection: Connection,
  operation: O,
  items: readonly Item[],
): Promise<Replies[O][]> {
  const replies: Replies[O][] = [];
  for (const batch of batches(items)) replies.push(...(await runBatch(connection, operation, batch)));
  return replies;
}

export const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

async function forEachLimited<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  const queue = items.values();
  const worker = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: PARALLEL_REQUESTS }, worker));
}

/** Repeats an operation on each bucket for as long as it says that there is more. */
export function drain(connection: Connection, operation: 'beginClear' | 'sweep', cache: string): Promise<void> {
  return forEachLimited(connection.layout.buckets, async (bucket) => {
    while (await connection.run(bucket, operation, [cache], operation === 'sweep' ? null : undefined));
  });
}

/**
 * The members of a cache, some perhaps twice. They come from SCAN and not from an index, which a full server could
 * evict, leaving entries that no clear would find.
 */
export async function* scanMembers(connection: Connection, cache: string): AsyncGenerator<Item[]> {
  const { layout } = connection;
  const filter = ['MATCH', layout.patternOf(cache), 'COUNT', KEYS_PER_SCAN];
  for (const master of await connection.masters()) {
    let cursor = '0';
    do {
      const [next, keys] = await connection.sendTo<[string, string[]]>(master, ['SCAN', cursor, ...filter]);
      if (keys.length > 0) yield keys.map((key) => [layout.memberOf(key)]);
      cursor = next;
    } while (cursor !== '0');
  }
}

export async function* scanDistinctMembers(connection: Connection, cache: string): AsyncGenerator<Item[]> {
  const seen = new Set<string>();
  for await (const items of scanMembers(connection, cache)) {
    yield items.filter(([member]) => !seen.has(member) && seen.add(member));
  }
}

export async function clearCache(connection: Connection, cache: string): Promise<void> {
  // Claims go first, or a load could store its value behind the cursor.
  await drain(connection, 'beginClear', cache);
  for await (const items of scanMembers(connection, cache)) await runAll(connection, 'drop', items);
  await connection.run(connection.layout.buckets[0], 'endClear', [cache]);
}

/** Removes by tag from one cache, or from all. Gives the number of live entries. */
export async function removeTagged(connection: Connection, tags: readonly string[], cache?: string): Promise<number> {
  const pattern = cache === undefined ? '*' : `${cache}:*`;
  const indexes = [...new Set(tags)].flatMap((tag) => connection.layout.buckets.map((bucket) => ({ tag, bucket })));
  let total = 0;
  await forEachLimited(indexes, async ({ tag, bucket }) => {
    for (let position = ['claims', '0']; position[0] !== 'done';) {
      const [removed, ...next] = await connection.run(bucket, 'removeTagged', [escapeName(tag), pattern, ...position]);
      total += removed;
      position = next;
    }
  });
  return total;
}
