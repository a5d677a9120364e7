import { type Command, InvalidArgumentError } from 'commander';

/** Flags are only declared here. Their values go, as text, to the library function that checks them. */
function addSysctl(assignment: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/.exec(assignment) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError('It must be NAME=VALUE.');
  return { ...earlier, [name.trim()]: value };
}

function parseHardware(value: string): unknown {
  if (!value.startsWith('{')) return value;
  try {
    return JSON.parse(value);
  } catch {
    throw new InvalidArgumentError('It starts with "{", and is not JSON.');
  }
}

export function addPlatformFlags(command: Command, cutRateHelp = 'divide vruntime by this; 1 is CFS'): Command {
  return command
    .option('--kernel <name>', 'paper, 2.6.35, 6.1, or a module that exports your own')
    .option('--cut-rate <n>', cutRateHelp)
    .option('--hz <n>', 'ticks a second')
    .option('--sysctl <name=value>', 'set a scheduler tunable; may be repeated', addSysctl)
    .option('--hardware <profile>', 'ideal, nexus-one, qemu, or a file', parseHardware);
}

export function addPluginFlag(command: Command): Command {
  return command.option('--plugin <file>', 'a module that exports properties of your own');
}

export function addEnvelopeFlags(command: Command): Command {
  return command
    .option('--tasks <n>', 'how many tasks, the victim included (default: 2)')
    .option('--nice <a..b>', "the other tasks' nice values, as in --nice=-20..0 (the default)")
    .option('--victim-nice <n>', "the victim's nice value (default: 0)")
    .option('--min-run <time>', 'the shortest run or sleep (default: 100us)')
    .option('--allow <list>', 'what tasks may also do: fork,yield,lock,groups,rt,rt-api');
}

export function addWindowFlags(command: Command): Command {
  return command
    .option('--from <time>', "leave out what comes before this, counted from the trace's first event")
    .option('--to <time>', 'leave out what comes after this');
}

export function addJsonFlag(command: Command): Command {
  return command.option('--json', 'print one JSON document');
}

export function addSearchFlags(command: Command, defaultRuns: string): Command {
  return command
    .option('--runs <n>', `how many candidates to try (default: ${defaultRuns})`)
    .option('--time <time>', 'how long to search, in place of --runs')
    .option('--seed <n>', 'with the same --runs, the same seed gives the same result (default: 1)')
    .option('--workers <n>', 'threads (default: one for each core)')
    .option('--chains <n>', 'jobs under way at once; raise it to use more than 8 workers')
    .option('--queue <url>', 'hand the jobs to "schedspec worker" through this Redis server')
    .option('--corpus <dir>', 'keep the good workloads here, and resume from them')
    .option('--out <dir>', 'write the witnesses and their regression tests here');
}

export function addSummaryFlags(command: Command): Command {
  return command
    .option('--junit <file>', 'write the result as JUnit XML')
    .option('--markdown <file>', 'write the result as a Markdown summary');
}
