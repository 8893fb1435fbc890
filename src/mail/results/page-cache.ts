import type { Head } from '../../mailstore/messages/heads.ts';
import { sum } from '../../support/collections.ts';
import { PAGE_CACHE_BYTES, PAGE_CACHE_MS } from '../../support/limits.ts';
import { idOf } from './ids.ts';

/** For something that is made from a message in a certain way. */
export function keyOf(head: Head, ...way: unknown[]): string {
  return JSON.stringify([head.folder.account.name, idOf(head), head.arrival, head.size, ...way]);
}

/** Holds what is being paged through, in memory and briefly. The least recently used goes first. */
export class PageCache<T> {
  private readonly entries = new Map<string, { value: T; bytes: number; timer: NodeJS.Timeout }>();

  get(key: string): T | undefined {
    const entry = this.entries.get(key);
    if (entry) this.set(key, entry.value, entry.bytes);
    return entry?.value;
  }

  set(key: string, value: T, bytes: number): void {
    this.delete(key);
    let total = bytes + sum([...this.entries.values()].map((entry) => entry.bytes));
    for (const [oldest, entry] of this.entries) {
      if (total <= PAGE_CACHE_BYTES && this.entries.size < 16) break;
      total -= entry.bytes;
      this.delete(oldest);
    }
    this.entries.set(key, { value, bytes, timer: setTimeout(() => this.delete(key), PAGE_CACHE_MS).unref() });
  }

  private delete(key: string): void {
    clearTimeout(this.entries.get(key)?.timer);
    this.entries.delete(key);
  }
}
