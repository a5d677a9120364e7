import { distance } from 'fastest-levenshtein';

const bare = (word: string): string => word.toLowerCase().replace(/[\s_.-]/g, '');

/** The known word that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const ranked = known.map((candidate) => ({ candidate, slips: distance(bare(word.slice(0, 80)), bare(candidate)) }));
  const [best] = ranked.sort((a, b) => a.slips - b.slips);
  return best && best.slips <= Math.max(2, Math.floor(best.candidate.length / 4)) ? best.candidate : undefined;
}

/** The end of a message about a word that is not known. */
export function hint(word: string, known: readonly string[]): string {
  // Any two version numbers are a few slips apart.
  const guess = /^[\d.]+$/.test(word) ? undefined : nearest(word, known);
  if (guess !== undefined) return `Did you mean "${guess}"?`;
  return `It can be ${known.slice(0, 30).join(', ')}${known.length > 30 ? ' and more' : ''}`;
}
