import type { ChildProcess } from 'node:child_process';

/** Calls in both directions between a parent and its child. An error keeps its name, code and message. */
export class Channel {
  readonly #waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  #lastId = 0;

  constructor(
    private readonly peer: ChildProcess,
    answer: (method: string, args: any[]) => Promise<unknown>,
  ) {
    peer.on('message', ({ id, method, args, value, error }: any) => {
      if (method === undefined) {
        const { resolve, reject } = this.#waiting.get(id)!;
        this.#waiting.delete(id);
        return error ? reject(Object.assign(new Error(), error)) : resolve(value);
      }
      answer(method, args).then(
        (value) => this.#send({ id, value }),
        ({ name, code, message }) => this.#send({ id, error: { name, code, message } }),
      );
    });
    peer.on('disconnect', () =>
      this.#waiting.forEach(({ reject }) => reject(new Error('The other process has ended'))),
    );
  }

  ask(method: string, ...args: unknown[]): Promise<any> {
    return new Promise((resolve, reject) => {
      if (!this.peer.connected) throw new Error('The other process has ended');
      this.#waiting.set(++this.#lastId, { resolve, reject });
      this.#send({ id: this.#lastId, method, args });
    });
  }

  #send(message: object) {
    // A failure to send shows as a disconnect.
    if (this.peer.connected) this.peer.send(message, () => {});
  }
}
