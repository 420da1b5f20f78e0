import { lazy } from '../lazy.js';
import type { InstanceScope } from '../messaging/instance-scope.js';

/** What a topic's listener gets. */
export interface Message<E> {
  /** The topic's name. */
  readonly name: string;
  readonly messageObject: E;
  /** Milliseconds since 1970, by the member's clock. */
  readonly publishTime: number;
}

/** Told of each message. What it throws is logged. */
export type MessageListener<E> = ((message: Message<E>) => unknown) | { onMessage(message: Message<E>): unknown };

/** Sends a copy of each message to all who listen at the time, in its publisher's order. It keeps nothing. */
export interface ITopic<E = unknown> {
  getName(): string;
  /** It does not wait for the listeners. */
  publish(message: E): Promise<void>;
  /** The listener is active once this resolves. Gives an id for `removeMessageListener`. */
  addMessageListener(listener: MessageListener<E>): Promise<string>;
  removeMessageListener(id: string): Promise<boolean>;
}

const METHODS = ['publish', 'addMessageListener', 'removeMessageListener'] as const;

export function topicOf<E>(scope: InstanceScope, name: string): ITopic<E> {
  return scope.named('topic', name, () => ({
    getName: () => name,
    ...lazy(METHODS, async () => (await import('./topic.js')).openTopic<E>(scope, name)),
  }));
}
