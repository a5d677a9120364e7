import type { Command } from 'commander';
import type { AuditOptions } from '../../audit/options.ts';
import type { SummaryFlags } from '../../summary/write.ts';
import { withControl } from '../control.ts';
import {
  addEnvelopeFlags,
  addJsonFlag,
  addPlatformFlags,
  addPluginFlag,
  addSearchFlags,
  addSummaryFlags,
} from '../flags.ts';
import { EXIT, finish, type JsonFlag, warn } from '../output.ts';

type Flags = AuditOptions & JsonFlag & SummaryFlags & { readonly report?: string };

export function addAuditCommand(program: Command): void {
  const command = program
    .command('audit')
    .description('say which cut-rates are safe, for an envelope of workloads or for your own scenario')
    .argument('[file]', 'a scenario, to audit in place of an envelope')
    .requiredOption('--budget <time>', 'the longest wait that is acceptable')
    .option('--victim <list>', "the scenario's tasks whose waits count (default: all)")
    .option('--duration <time>', 'how long to simulate the scenario')
    .option('--report <file>', 'write an HTML page with plots of the risk and the gain');
  addEnvelopeFlags(addPlatformFlags(addPluginFlag(command), 'the cut-rates to judge, as in 1,2,4 or 1..32'));
  addJsonFlag(addSummaryFlags(addSearchFlags(command, '2000 for each cut-rate; up to 200 for a scenario')));
  command.action(async (scenario: string | undefined, { json, junit, markdown, report, ...options }: Flags) => {
    (await import('../../io/files.ts')).checkOutputs(
      [junit, markdown, report],
      [scenario, options.hardware, options.kernel, options.plugin],
    );
    const result = await withControl(async (control) =>
      (await import('../../audit/audit.ts')).audit({ ...options, scenario }, control),
    );
    const [{ auditText }, { auditOutcome }, { auditSummary }, { writeSummaries }] = await Promise.all([
      import('../../audit/text.ts'),
      import('../../audit/outcome.ts'),
      import('../../summary/sections.ts'),
      import('../../summary/write.ts'),
    ]);
    result.warnings.forEach(warn);
    finish({ json }, result, () => auditText(result), EXIT[auditOutcome(result)]);
    await writeSummaries(auditSummary(result), { junit, markdown });
    if (report !== undefined) (await import('../../report/audit-page.ts')).writeAuditPage(report, result);
  });
}
