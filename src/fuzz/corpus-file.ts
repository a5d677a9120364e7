import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { Candidate } from '../../fuzz/candidate.ts';
import { whyOutside } from '../../fuzz/membership.ts';
import type { Target } from '../../fuzz/target.ts';
import { InputError } from '../../models/input-error.ts';
import { readText, writeWhole } from '../io/files.ts';
import { parseJson } from '../json/parse.ts';
import { placeOf, read } from '../json/read.ts';
import { objectOf } from '../json/values.ts';
import { FORMAT_VERSION, formatVersion } from '../scenario/format-version.ts';
import { candidateSchema, targetToData } from './wire.ts';

const corpusSchema = objectOf({ version: formatVersion, search: z.unknown(), candidates: z.array(candidateSchema) });

/** The workloads that one search has kept. Each platform and envelope has a file of its own in the folder. */
export class CorpusFile {
  readonly file: string;
  private readonly search: object;

  constructor(
    folder: string,
    private readonly target: Target,
  ) {
    const { platform, envelope } = target;
    const { hardware } = targetToData(target);
    const sysctl = Object.entries(platform.sysctl).sort();
    const allow = [...envelope.allow].sort();
    const { tasks, leastNice, mostNice, victimNice, minRunNs } = envelope;
    const { cutRate, hz } = platform;
    // The name must not change between releases, so it is made from a list that is spelt out here.
    this.search = {
      kernel: platform.kernel.name,
      cutRate,
      hz,
      sysctl,
      hardware,
      tasks,
      leastNice,
      mostNice,
      victimNice,
      minRunNs,
      allow,
    };
    this.file = join(
      folder,
      `corpus-${createHash('sha256').update(JSON.stringify(this.search)).digest('hex').slice(0, 12)}.json`,
    );
  }

  load(): Candidate[] {
    if (!existsSync(this.file)) return [];
    const document = parseJson(readText(this.file), this.file);
    const { candidates } = read(document, corpusSchema);
    for (const [index, candidate] of candidates.entries()) {
      const reason = whyOutside(this.target.envelope, candidate);
      if (reason !== undefined)
        throw new InputError(
          `this candidate is outside the envelope: ${reason}`,
          placeOf(document, ['candidates', String(index), 'actors']),
        );
    }
    return candidates;
  }

  /** One candidate a line, so that a corpus in version control gives short diffs. */
  save(candidates: readonly Candidate[]): void {
    const lines = candidates.map((candidate) => JSON.stringify(candidate)).join(',\n');
    writeWhole(
      this.file,
      `{"version": ${FORMAT_VERSION},\n"search": ${JSON.stringify(this.search)},\n"candidates": [\n${lines}\n]}\n`,
    );
  }
}
