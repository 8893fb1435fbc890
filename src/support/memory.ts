import { QUIRK_MEMORY_MS } from './limits.ts';

/** What was learnt about something, for as long as that lives and no longer than a set time. */
export class Memory<Owner extends object, T> {
  private readonly entries = new WeakMap<Owner, { value: T; until: number }>();

  get(owner: Owner): T | undefined {
    const entry = this.entries.get(owner);
    return entry && Date.now() < entry.until ? entry.value : undefined;
  }

  set(owner: Owner, value: T, ms = QUIRK_MEMORY_MS): void {
    this.entries.set(owner, { value, until: Date.now() + ms });
  }

  delete(owner: Owner): void {
    this.entries.delete(owner);
  }
}
