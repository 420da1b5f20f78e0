// hazelcast-client's own proxies, made to take and give Data, since its serializer would corrupt values.
import type hazelcast from 'hazelcast-client';
import { stringData } from '../data/data.js';
import type { Driver } from './driver.js';
import { internals, type HeapData } from './internals.js';

const AS_DATA = {
  toData: (data: Buffer): HeapData => new internals.HeapData(data),
  toObject: (data: HeapData | null): Buffer | undefined => data?.toBuffer(),
  isData: (value: unknown): boolean => value instanceof internals.HeapData,
};

const clientOf = (driver: Driver): hazelcast.Client => driver.publicClient as hazelcast.Client;

/** What picks the partition of a queue or topic. As in Java, that of `name@key` is the key's. */
export const partitionKeyOf = (name: string): Buffer => stringData(name.slice(name.indexOf('@') + 1));

export async function queueProxy(driver: Driver, name: string): Promise<hazelcast.IQueue<Buffer>> {
  const hash = Math.abs(driver.partitionHashOf(partitionKeyOf(name)));
  return Object.create(await clientOf(driver).getQueue(name), {
    serializationService: { value: AS_DATA },
    // The proxy's own ignores `@`, and a restarted cluster may have another count.
    partitionId: { get: () => hash % driver.partitionCount },
  }) as hazelcast.IQueue<Buffer>;
}

export async function multiMapProxy(driver: Driver, name: string): Promise<hazelcast.MultiMap<Buffer, Buffer>> {
  const proxy = await clientOf(driver).getMultiMap(name);
  return Object.create(proxy, { serializationService: { value: AS_DATA } }) as hazelcast.MultiMap<Buffer, Buffer>;
}

export async function flakeIdProxy(
  driver: Driver,
  name: string,
  config: Required<hazelcast.FlakeIdGeneratorConfig>,
  withDeadline: <T>(work: Promise<T>) => Promise<T>,
): Promise<hazelcast.FlakeIdGenerator> {
  const proxy = await withDeadline(clientOf(driver).getFlakeIdGenerator(name));
  // The deadline is for each batch, since a burst of calls waits for many.
  const { autoBatcher } = proxy as unknown as { autoBatcher: { supplier(): Promise<unknown> } };
  const { supplier } = autoBatcher;
  autoBatcher.supplier = () => withDeadline(supplier());
  return Object.assign(proxy, { config });
}

/** The uuid of the member that owns a partition, if that is known. */
export function partitionOwner(driver: Driver, partition: number): string | undefined {
  const { partitionService } = driver.publicClient as {
    partitionService: { getPartitionOwner(partition: number): object | undefined };
  };
  return partitionService.getPartitionOwner(partition)?.toString();
}
