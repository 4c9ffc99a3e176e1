// `pre-push` sees what is about to be pushed, and where to, but not whether it goes through.
// So it notes an offer. An offer becomes a step of the journal only when Git, by moving the
// tracking ref, or the remote, by its listing, shows that the push was taken.
import type { Backend } from '../../../git/backend.js';
import { tryFiles } from '../../../git/files.js';
import { ownPath } from '../../../git/layout.js';

export interface Offer {
  name: string;
  /** Unpeeled; the null id for a deletion. */
  object: string;
  /** The journal's key for where the push goes. */
  to: string;
  /** The tracking ref that Git moves if it succeeds. */
  ref: string | undefined;
  /** The journal's last run before the push. */
  since: number;
  time: number;
}

/** Losing one loses no more than what it might have shown, so this is a cache. */
export class Offers {
  private readonly path: string;
  private readonly byName = new Map<string, Offer[]>();
  private changed = false;

  constructor(private readonly backend: Backend) {
    this.path = ownPath(backend, 'cache/offers.json');
    try {
      (JSON.parse(backend.files.readText(this.path) ?? '[]') as Offer[]).forEach((offer) =>
        this.add(offer),
      );
      this.changed = false;
    } catch {
      this.byName.clear();
      this.changed = true;
    }
  }

  all(): Offer[] {
    return [...this.byName.values()].flat();
  }

  of(name: string): Offer[] {
    return this.byName.get(name) ?? [];
  }

  add(offer: Offer): void {
    const isRepeated = ({ to, object }: Offer): boolean =>
      to === offer.to && object === offer.object;
    this.byName.set(offer.name, [...this.of(offer.name).filter((old) => !isRepeated(old)), offer]);
    this.changed = true;
  }

  drop(isSettled: (offer: Offer) => boolean): void {
    for (const [name, offers] of this.byName) {
      const left = offers.filter((offer) => !isSettled(offer));
      this.changed ||= left.length < offers.length;
      this.byName.set(name, left);
    }
  }

  /** The launcher starts Node after a merge for as long as the file exists. */
  save(): void {
    if (!this.changed) return;
    const [{ files }, offers] = [this.backend, this.all()];
    tryFiles(() =>
      offers.length > 0 ? files.write(this.path, JSON.stringify(offers)) : files.remove(this.path),
    );
    this.changed = false;
  }
}
