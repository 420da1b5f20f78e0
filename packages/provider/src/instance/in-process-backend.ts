import { randomUUID } from 'node:crypto';
import { MemoryEngine, MemorySpace } from '../stores/memory/memory-engine.js';
import type { Backend, Cluster, EngineScope, Member } from './backend.js';

/** A member that is this process alone. */
export class InProcessBackend implements Backend {
  readonly space = new MemorySpace();
  readonly cluster: Cluster = soleMember();

  openEngine({ prefix, structure }: EngineScope): MemoryEngine {
    return new MemoryEngine(this.space, prefix, structure);
  }

  async shutdown(): Promise<void> {
    this.space.clear();
  }
}

function soleMember(): Cluster {
  const member: Member = Object.freeze({
    uuid: randomUUID(),
    address: 'in-process',
    liteMember: false,
    localMember: true,
  });
  // Nobody ever joins or leaves, so a listener needs no more than its id.
  const listenerIds = new Set<string>();
  return {
    getMembers: () => [member],
    addMembershipListener() {
      const id = randomUUID();
      listenerIds.add(id);
      return id;
    },
    removeMembershipListener: (id) => listenerIds.delete(id),
  };
}
