import { randomInt } from 'node:crypto';
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import { unavailable } from '../../stores/hazelcast/connection/failures.js';
import type { Link } from '../../stores/hazelcast/driver/driver.js';
import {
  EVENT_FIELDS,
  method,
  REPLY_FIELDS,
  text,
  type Message,
  type Request,
} from '../../stores/hazelcast/protocol/message.js';

const TRANSACTION = 21;
const COMMIT = method(TRANSACTION, 1, 'l');
const CREATE = method(TRANSACTION, 2, 'liil');
const ROLLBACK = method(TRANSACTION, 3, 'l');
const TRANSACTIONAL_MAP = 14;
const PUT = method(TRANSACTIONAL_MAP, 6, 'll');
const DELETE = method(TRANSACTIONAL_MAP, 12, 'l');

const TWO_PHASE = 1;
/** How many other members keep its log, to finish the commit if its own member dies. */
const DURABILITY = 1;
/** Also how long its keys stay locked if this process dies in the middle. */
const TIMEOUT_MS = 30_000;

function sendOn(connection: Connection, link: Link, request: Request): Promise<Message> {
  const { reply, forget } = connection.driver.sendOn(link, request, connection.requestTimeout);
  return connection.withDeadline(reply).finally(forget);
}

/** The messages of a transaction. It lives on one member, which takes one request for it at a time. */
export class RemoteTransaction {
  static async begin(connection: Connection): Promise<RemoteTransaction> {
    const { links } = connection.driver;
    if (links.length === 0) throw unavailable(connection.description, 'the client is connecting.');
    const [link, thread] = [links[randomInt(links.length)], connection.uniqueNumber()];
    const { head } = await sendOn(connection, link, CREATE([], TIMEOUT_MS, DURABILITY, TWO_PHASE, thread));
    return new RemoteTransaction(connection, link, thread, head.subarray(REPLY_FIELDS, REPLY_FIELDS + 17));
  }

  private constructor(
    private readonly connection: Connection,
    private readonly link: Link,
    private readonly thread: number,
    private readonly uuid: Buffer,
  ) {}

  put(map: string, key: Buffer, value: Buffer, ttl: number, thread: number): Promise<void> {
    return this.send(PUT([text(map), key, value], thread, ttl));
  }

  delete(map: string, key: Buffer, thread: number): Promise<void> {
    return this.send(DELETE([text(map), key], thread));
  }

  commit(): Promise<void> {
    return this.send(COMMIT([], this.thread));
  }

  rollback(): Promise<void> {
    return this.send(ROLLBACK([], this.thread));
  }

  /** The transaction's id is the first field of each. */
  private async send({ head, ...request }: Request): Promise<void> {
    const withId = Buffer.concat([head.subarray(0, EVENT_FIELDS), this.uuid, head.subarray(EVENT_FIELDS)]);
    await sendOn(this.connection, this.link, { ...request, head: withId });
  }
}
