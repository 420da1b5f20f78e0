interface Place<T> {
  readonly request: T;
  readonly tick: number;
  earlier: Place<T> | undefined;
  later: Place<T> | undefined;
}

const PLACE = Symbol('place');

type Listed<T> = T & { [PLACE]?: Place<T> };

/**
 * Requests in the order that they were added, each with a timer's tick. A request is in one list at most.
 *
 * It is a linked list because a `Map` under this churn keeps finished requests from being collected young: each table
 * that it discards points to the next.
 */
export class OpenRequests<T extends object> {
  size = 0;
  private first: Place<T> | undefined;
  private last: Place<T> | undefined;

  get oldest(): { readonly request: T; readonly tick: number } | undefined {
    return this.first;
  }

  has(request: Listed<T>): boolean {
    return request[PLACE] !== undefined;
  }

  /** One that is there already moves to the end. */
  add(request: Listed<T>, tick: number): void {
    this.delete(request);
    const place: Place<T> = { request, tick, earlier: this.last, later: undefined };
    if (this.last === undefined) this.first = place;
    else this.last.later = place;
    this.last = request[PLACE] = place;
    this.size++;
  }

  delete(request: Listed<T>): boolean {
    const place = request[PLACE];
    if (place === undefined) return false;
    const { earlier, later } = place;
    if (earlier === undefined) this.first = later;
    else earlier.later = later;
    if (later === undefined) this.last = earlier;
    else later.earlier = earlier;
    place.earlier = place.later = request[PLACE] = undefined;
    this.size--;
    return true;
  }

  /** Those with a tick before `tick`, or else all. */
  list(tick = Infinity): T[] {
    const requests: T[] = [];
    for (let place = this.first; place && place.tick < tick; place = place.later) requests.push(place.request);
    return requests;
  }
}
