import { TIMING_FIELDS } from '../../models/hardware/index.ts';
import type { Platform } from '../../models/scenario.ts';
import { formatNs, formatUs } from '../../models/time.ts';
import type { ClaimResult } from '../reproduce/claim.ts';
import type { ReproduceResult } from '../reproduce/reproduce.ts';
import { tally } from '../reproduce/text.ts';
import { badge, bullets, figure, htmlTable, markup, type Markup, page } from './page.ts';
import type { PaperPlot } from './paper-plots.ts';

const TONES = { agrees: 'good', partly: 'open', disagrees: 'bad', undecided: 'open' } as const;

/** A line does not break between a figure and its unit. */
const keepUnits = (text: string): string => text.replace(/(?<=\d) (?=%|[mu]?s\b)/g, '\u00a0');

function verdictCell({ verdict, checks }: ClaimResult): Markup {
  return markup`${badge(verdict, TONES[verdict])}${bullets(checks.map(({ statement, holds }) => `${holds ? 'yes' : 'no'}: ${statement}`))}`;
}

function method({ runs, seeds }: ReproduceResult): string[] {
  const length = (experiment: string): string =>
    formatUs(runs.find((run) => run.experiment === experiment)?.durationUs ?? 0);
  return [
    `A line is the median over the seeds (${seeds.join(', ')}), and its band runs from the least to the most. A seed draws the tick's phase and the hardware's random delays.`,
    `The alarm sleeps 100 ms and works 2 ms, at nice -20 or SCHED_FIFO 50, beside hackbench at nice 10. A run lasts ${length('alarm')}.`,
    `The music player runs beside hackbench at nice 0 for ${length('music')}, and its times are scaled to the whole song. The paper gives no CPU times for it: the model assumes that it and its media server need 22.5 % of the CPU. The sizes in Figures 7 to 9 rest on that.`,
    'The real kernel is Linux 2.6.35 in QEMU without a JVM, one run of 30 s a point. A maximum over some 250 wake-ups is noisy.',
    "The paper's figures are those that its text states. No constant of the model is fitted to them.",
  ];
}

export function paperPage(result: ReproduceResult, plots: readonly PaperPlot[], { hardware, hz }: Platform): string {
  const claims = result.claims.map((claim) => [
    markup`<code>${claim.id}</code>`,
    ...[claim.paper, claim.model, claim.kernel].map(keepUnits),
    verdictCell(claim),
  ]);
  const costs = TIMING_FIELDS.filter((field) => field !== 'tickPhaseNs').map((field) => {
    const { kind, note } = hardware.provenance[field];
    return [field.replace(/Ns$/, ''), formatNs(hardware.timing[field]), kind, note];
  });
  return page("The paper's experiments on the model", [
    markup`<p>Woo, Lim, Jung and Seo, "Multi-Layer Real-Time Support for JVM-based Smart Phone Systems", on the model of kernel ${result.kernel} at ${hz} Hz with ${result.hardware} hardware. ${tally(result)}.</p>`,
    bullets(result.warnings),
    markup`<h2>Figures</h2><p>Lines are the model. Dots are Linux 2.6.35 in QEMU, which <code>--hardware qemu</code> models. Crosses are the paper's phone.</p><div class="grid">${plots.map(({ svg, caption }) => figure(svg, caption))}</div>`,
    markup`<h2>Claims</h2>${htmlTable(['Claim', 'The paper', 'The model', 'Real 2.6.35', 'Model against paper'], claims)}`,
    markup`<h2>Method</h2>${bullets(method(result))}`,
    markup`<h2>Hardware</h2>${htmlTable(['Cost', 'Time', 'Kind', 'Source'], costs)}`,
  ]);
}
