import { writeWhole } from '../io/files.ts';
import type { Summary } from './sections.ts';

/** Files to write. */
export interface SummaryFlags {
  readonly junit?: string;
  readonly markdown?: string;
}

export async function writeSummaries(summary: Summary, files: SummaryFlags): Promise<void> {
  if (files.junit !== undefined) writeWhole(files.junit, (await import('./junit.ts')).junitXml(summary));
  if (files.markdown !== undefined) writeWhole(files.markdown, (await import('./markdown.ts')).markdown(summary));
}
