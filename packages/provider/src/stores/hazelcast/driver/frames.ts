import type { Message, Part, Request } from '../protocol/message.js';
import { internals, type ClientMessage } from './internals.js';

const { ClientMessage, Frame } = internals;

const UNFRAGMENTED = (1 << 15) | (1 << 14);
const BEGIN = 1 << 12;
const END = 1 << 11;
const NULL = 1 << 10;
const EMPTY = Buffer.alloc(0);

function addParts(message: ClientMessage, parts: readonly Part[]): void {
  for (const part of parts) {
    if (part === null) message.addFrame(new Frame(EMPTY, NULL));
    else if (Buffer.isBuffer(part)) message.addFrame(new Frame(part));
    else {
      message.addFrame(new Frame(EMPTY, BEGIN));
      addParts(message, part);
      message.addFrame(new Frame(EMPTY, END));
    }
  }
}

export function toFrames({ type, retryable, head, parts }: Request): ClientMessage {
  const message = new ClientMessage();
  message.addFrame(new Frame(head, UNFRAGMENTED));
  message.setMessageType(type);
  message.setRetryable(retryable);
  addParts(message, parts);
  return message;
}

export function fromFrames({ startFrame }: ClientMessage): Message {
  let parts: Part[] = [];
  let outer: Part[][] | undefined;
  for (let frame = startFrame.next; frame; frame = frame.next) {
    if (frame.flags & BEGIN) {
      const inner: Part[] = [];
      parts.push(inner);
      (outer ??= []).push(parts);
      parts = inner;
    } else if (frame.flags & END) parts = outer!.pop()!;
    else parts.push(frame.flags & NULL ? null : frame.content);
  }
  return { head: startFrame.content, parts };
}
