import { isBuiltIn } from '../../models/kernels/index.ts';
import { LINUX_6_1 } from '../../models/kernels/linux-6.1.ts';
import type { Scenario } from '../../models/scenario.ts';
import { SECOND } from '../../models/time.ts';
import type { StartRecord } from './start-record.ts';

const BUILT_HZ = 100;

/** The scenario on the kernel that boots. A user's own model of 6.1 stands for the user's own image. */
export function onBootedKernel(scenario: Scenario, isOwnImage: boolean, start?: StartRecord): Scenario {
  const { kernel } = scenario;
  const hz = start ? Math.round(SECOND / start.tickNs) : BUILT_HZ;
  return { ...scenario, kernel: isOwnImage && kernel.base === '6.1' && !isBuiltIn(kernel) ? kernel : LINUX_6_1, hz };
}

/** Where the comparison is not of what the scenario asked for. */
export function differences(asked: Scenario, booted: Scenario, { release }: StartRecord): string[] {
  const absent = Object.keys(asked.sysctl).filter(
    (name) => name in asked.kernel.sysctl && !(name in booted.kernel.sysctl),
  );
  const cases: readonly (readonly [boolean, string])[] = [
    [
      asked.kernel !== booted.kernel,
      `the scenario is for kernel ${asked.kernel.name}, but ${release} was booted, so it is compared with the model of 6.1`,
    ],
    [
      asked.hz !== booted.hz,
      `the scenario is for HZ=${asked.hz}, but the kernel has HZ=${booted.hz}, so it is compared with the model at that rate`,
    ],
    [!/^6\.1(?!\d)/.test(release), `the image is Linux ${release}, and the model is of 6.1`],
    [absent.length > 0, `6.1 has no ${absent.join(' or ')}, so the run is without it`],
  ];
  return cases.flatMap(([applies, note]) => (applies ? [note] : []));
}
