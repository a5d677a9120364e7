import type { Command } from 'commander';
import { InputError } from '../../../models/input-error.ts';
import type { ConfirmRandomOptions } from '../../confirm/confirm.ts';
import { addJsonFlag, addPlatformFlags } from '../flags.ts';
import { EXIT, finish, type JsonFlag, showProgress, warn } from '../output.ts';

type Flags = Partial<ConfirmRandomOptions> & JsonFlag;

const exitCode = (agrees: boolean | null): number =>
  agrees === null ? EXIT.undecided : agrees ? EXIT.ok : EXIT.violated;

/** A build takes minutes, so even a log hears of it. */
function progress(message: string): void {
  if (!process.stderr.isTTY && message.includes('building')) process.stderr.write(`${message}\n`);
  showProgress(message);
}

async function act(file: string | undefined, { json, random, seed, ...options }: Flags): Promise<void> {
  const [{ confirm, confirmRandom }, { confirmText, randomText }, { replayLine }] = await Promise.all([
    import('../../confirm/confirm.ts'),
    import('../../confirm/text.ts'),
    import('../../options/replay-line.ts'),
  ]);
  if (file === undefined && random !== undefined) {
    const result = await confirmRandom({ ...options, random, seed }, progress).finally(() => showProgress(''));
    const replay = (found: number): string => replayLine(['confirm'], { ...options, random: 1, seed: found });
    return finish({ json }, result, () => randomText(result, replay), exitCode(result.agrees));
  }
  if (file === undefined || random !== undefined) throw new InputError('give either a scenario file or --random N');
  if (seed !== undefined) throw new InputError('--seed: it goes with --random');
  const result = await confirm(file, options, progress).finally(() => showProgress(''));
  [...result.warnings, ...(json && result.agrees !== null ? result.notes : [])].forEach(warn);
  finish({ json }, result, () => confirmText(result, replayLine(['confirm', file], options)), exitCode(result.agrees));
}

export function addConfirmCommand(program: Command): void {
  const command = program
    .command('confirm')
    .description('run a scenario on a real Linux 6.1 with MCFS, in QEMU, beside the model')
    .argument('[file]', 'an rt-app workload')
    .option('--random <n>', 'test the model on this many generated workloads instead')
    .option('--seed <n>', 'the seed of the first of them (default: 1)')
    .option('--duration <time>', 'how long to run, such as 5s')
    .option('--player <name>', 'rt-app, own, or auto: rt-app for all that it can play (default: auto)')
    .option('--out <dir>', 'keep every trace here (default: only those that diverge, in findings)')
    .option('--time-limit <time>', 'end a guest after this long (default: grows with the workload)')
    .option('--kernel-image <file>', 'boot this bzImage, and build nothing')
    .option('--kernel-source <file>', "a tar archive of Linux 6.1 to build from (default: Debian's)")
    .option('--cache-dir <dir>', 'where the build is kept (default: ~/.cache/schedspec)');
  addJsonFlag(addPlatformFlags(command)).action(act);
}
