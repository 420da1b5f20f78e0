import { method, removal, text, type Message, type Request } from './message.js';

const CLIENT = 0;

/** A structure of the cluster, such as a map. */
export interface DistributedObject {
  readonly service: string;
  readonly name: string;
}

export const createProxy = ({ service, name }: DistributedObject): Request =>
  method(CLIENT, 4)([text(name), text(service)]);

export const destroyProxy = ({ service, name }: DistributedObject): Request =>
  method(CLIENT, 5)([text(name), text(service)]);

export const assignPartitions = (): Request => method(CLIENT, 16, '', 'retryable')([]);

export const addObjectListener = (): Request => method(CLIENT, 9, 'b')([], false);
export const removeObjectListener = removal(CLIENT, 10);

/** The object whose destruction the event tells of, if it does. */
export function destroyedObject({ parts }: Message): DistributedObject | undefined {
  const [name, service, change] = parts.map(String);
  return change === 'DESTROYED' ? { service, name } : undefined;
}
