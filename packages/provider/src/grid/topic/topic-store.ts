import type { Awaitable } from '@jcache/cache-api';
import type { Coding } from '../messaging/coding.js';
import type { Watch } from '../messaging/listeners.js';

export interface Published<Stored> {
  readonly stored: Stored;
  readonly publishTime: number;
}

/** A topic on one engine. */
export interface TopicStore<Stored> {
  readonly coding: Coding<Stored>;
  readonly watch: Watch<Published<Stored>>;
  publish(stored: Stored): Awaitable<unknown>;
}
