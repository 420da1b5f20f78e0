// A loopback TCP proxy that misbehaves when told to.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** One client's connection through the proxy. */
export class Link {
  /** What the client has sent, if the proxy records. */
  sent = '';

  constructor(
    readonly client: Socket,
    readonly server: Socket,
  ) {}

  /** Passes nothing on, but keeps what it is sent for `resume`. */
  freeze() {
    this.client.pause();
    this.server.pause();
  }

  resume() {
    this.client.resume();
    this.server.resume();
  }

  cut() {
    this.client.destroy();
    this.server.destroy();
  }
}

export class Proxy {
  readonly links = new Set<Link>();
  /** How many connections it has accepted. */
  accepted = 0;
  /** Set it to fill each link's `sent`. */
  records = false;
  #mode: 'open' | 'frozen' | 'refusing' = 'open';
  #cutReplyWith: ((reply: Buffer) => boolean) | undefined;
  readonly #listener = createServer({ noDelay: true }, (client) => this.#accept(client));

  private constructor(private readonly targetPort: number) {}

  static async start(targetPort: number) {
    const proxy = new Proxy(targetPort);
    await once(proxy.#listener.listen(0, '127.0.0.1'), 'listening');
    return proxy;
  }

  get port() {
    return (this.#listener.address() as AddressInfo).port;
  }

  /** Freezes every connection, and those to come. */
  freeze() {
    this.#mode = 'frozen';
    for (const link of this.links) link.freeze();
  }

  /** Drops every connection, and those to come. */
  refuse() {
    this.#mode = 'refusing';
    this.cut();
  }

  /** Ends `freeze` or `refuse`. */
  restore() {
    this.#mode = 'open';
    this.#cutReplyWith = undefined;
    for (const link of this.links) link.resume();
  }

  /** Drops the connections that there are now. */
  cut() {
    for (const link of this.links) link.cut();
  }

  /** Passes on half of the next reply that holds `text`, and drops its connection. Resolves when it has. */
  cutMidReply(text = '') {
    return new Promise<void>((resolve) => {
      this.#cutReplyWith = (reply) => reply.includes(text) && (resolve(), true);
    });
  }

  async stop() {
    this.cut();
    await once(this.#listener.close(), 'close');
  }

  #accept(client: Socket) {
    this.accepted++;
    if (this.#mode === 'refusing') return void client.resetAndDestroy();
    const server = connect({ port: this.targetPort, host: '127.0.0.1', noDelay: true });
    const link = new Link(client, server);
    this.links.add(link);
    client.on('data', (request) => {
      if (this.records) link.sent += request.toString('latin1');
      server.write(request);
    });
    server.on('data', (reply) => {
      if (!this.#cutReplyWith?.(reply)) return void client.write(reply);
      this.#cutReplyWith = undefined;
      client.end(reply.subarray(0, reply.length >> 1));
      server.destroy();
    });
    for (const [one, other] of [
      [client, server],
      [server, client],
    ]) {
      one.on('error', () => {});
      one.on('close', () => {
        other.end(() => other.destroy());
        if (other.destroyed) this.links.delete(link);
      });
    }
    if (this.#mode === 'frozen') link.freeze();
  }
}
