import { lazy } from '../lazy.js';
import type { InstanceScope } from '../messaging/instance-scope.js';

/** Makes 64-bit ids that are unique in the cluster and roughly ordered by time. */
export interface FlakeIdGenerator {
  getName(): string;
  /** Too large for a number: keep it as a bigint or as text. */
  newId(): Promise<bigint>;
}

export function idGeneratorOf(scope: InstanceScope, name: string): FlakeIdGenerator {
  return scope.named('id generator', name, () => ({
    getName: () => name,
    ...lazy(['newId'], async () => (await import('./open.js')).openIdGenerator(scope, name)),
  }));
}
