import { join } from 'node:path';
import type { Platform } from '../../models/scenario.ts';
import { writeJson, writeWhole } from '../io/files.ts';
import { paperPage } from '../report/paper-page.ts';
import { paperPlots } from '../report/paper-plots.ts';
import type { Run } from './experiments.ts';
import type { ReproduceResult } from './reproduce.ts';

/** Every cell is a number or one of our own words, so none needs quotes. */
function csv(runs: readonly Run[]): string {
  const lines = [Object.keys(runs[0] ?? {}), ...runs.map((run) => Object.values(run))];
  return lines.map((line) => `${line.join(',')}\n`).join('');
}

export function writeReproduction(folder: string, result: ReproduceResult, platform: Platform): void {
  const plots = paperPlots(result);
  for (const experiment of ['alarm', 'music']) {
    writeWhole(join(folder, `${experiment}.csv`), csv(result.runs.filter((run) => run.experiment === experiment)));
  }
  writeJson(join(folder, 'claims.json'), { claims: result.claims });
  for (const { name, svg } of plots) writeWhole(join(folder, `${name}.svg`), svg);
  writeWhole(join(folder, 'index.html'), paperPage(result, plots, platform));
}
