import { GridContext, type GridHost } from '../grid-context.js';

/** What a scope knows of its instance, beyond what the grid does. */
export interface ScopeHost extends Pick<GridHost, 'requireRunning' | 'onShutdown'> {
  readonly properties: Readonly<Record<string, string>>;
  /** `undefined` for a client of a remote cluster, and for one that is attached to a member. */
  ownMember(): { readonly uuid: string; readonly address: string } | undefined;
}

/**
 * The structures through which one instance waits, listens and works. They end with it, also where it is a client that
 * is attached to a member, whose data stays in `shared`.
 */
export class InstanceScope extends GridContext {
  constructor(
    readonly shared: GridContext,
    readonly instance: ScopeHost,
  ) {
    super({ ...shared.host, requireRunning: instance.requireRunning, onShutdown: instance.onShutdown });
  }
}
