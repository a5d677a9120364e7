import { formatPlace, InputError, type Place } from '../../models/input-error.ts';
import { SYSCTL_RANGES } from '../../models/tunables.ts';
import type { JsonEntry } from '../json/parse.ts';
import { nearest } from '../json/suggest.ts';
import { settingsSchema } from './settings.ts';

const bare = (key: string): string => key.toLowerCase().replace(/[_-]/g, '');
const SETTINGS = new Set(
  Object.keys(settingsSchema.shape)
    .filter((key) => key !== 'version')
    .map(bare),
);

/** To pass over one of these would give an answer about another scheduler or workload than the one that was meant. */
function adviceOn(key: string): string | undefined {
  if (SETTINGS.has(bare(key))) return 'this setting belongs under "schedspec"';
  if (Object.hasOwn(SYSCTL_RANGES, key)) return 'this tunable belongs under "schedspec", in "sysctl"';
  if (bare(key) === 'nice') return 'rt-app calls the nice value "priority"';
  if (key === 'exec') return `this is rt-app's legacy grammar. Use "run" and "timer"`;
  return undefined;
}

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
    const advice = adviceOn(key);
    if (advice !== undefined) throw new InputError(`"${key}": ${advice}`, place);
    const guess = nearest(key.replace(/\d+$/, ''), known);
    if (guess !== undefined) throw new InputError(`"${key}": this key is not known. Did you mean "${guess}"?`, place);
    this.warn(`"${key}" is not a key of rt-app or schedspec, and is ignored`, place);
  }
}
