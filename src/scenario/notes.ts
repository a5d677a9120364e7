import { formatPlace, InputError, type Place } from '../../models/input-error.ts';
import type { JsonEntry } from '../json/parse.ts';
import { nearest } from '../json/suggest.ts';

/** What a reader has to tell the user besides its result. Each thing is said once, at its first place. */
export class Notes {
  private readonly places = new Map<string, Place | undefined>();

  get warnings(): string[] {
    return [...this.places].map(([message, place]) => (place ? `${formatPlace(place)}: ${message}` : message));
  }

  warn(message: string, place?: Place): void {
    if (!this.places.has(message)) this.places.set(message, place);
  }

  /** rt-app passes over keys that it does not know, so real files have some. One that is nearly right is a mistake. */
  unknownKey({ key, place }: JsonEntry, known: readonly string[]): void {
    const guess = nearest(key.replace(/\d+$/, ''), known);
    if (guess !== undefined) throw new InputError(`"${key}": this key is not known. Did you mean "${guess}"?`, place);
    this.warn(`"${key}" is not a key of rt-app or schedspec, and is ignored`, place);
  }
}
