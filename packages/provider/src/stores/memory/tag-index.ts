import type { KeyId } from '@jcache/cache-api';

/** Which entries carry which tags. */
export class TagIndex {
  private readonly idsByTag = new Map<string, Set<KeyId>>();
  private readonly tagsById = new Map<KeyId, readonly string[]>();

  add(id: KeyId, tags: readonly string[]): void {
    this.tagsById.set(id, tags);
    for (const tag of tags) this.idsByTag.set(tag, (this.idsByTag.get(tag) ?? new Set()).add(id));
  }

  delete(id: KeyId): void {
    for (const tag of this.tagsById.get(id) ?? []) {
      const ids = this.idsByTag.get(tag);
      if (ids?.delete(id) && ids.size === 0) this.idsByTag.delete(tag);
    }
    this.tagsById.delete(id);
  }

  idsWith(tags: readonly string[]): KeyId[] {
    return [...new Set(tags.flatMap((tag) => [...(this.idsByTag.get(tag) ?? [])]))];
  }
}
