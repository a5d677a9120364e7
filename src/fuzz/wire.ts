import { z } from 'zod';
import { ACTIONS, type Candidate } from '../../fuzz/candidate.ts';
import { CAUSES } from '../../fuzz/cause.ts';
import { MAX_BURSTS, MAX_REPEAT } from '../../fuzz/draw.ts';
import type { Trial } from '../../fuzz/evaluate.ts';
import type { Job, JobResult } from '../../fuzz/job.ts';
import { CANDIDATES_PER_JOB } from '../../fuzz/search.ts';
import { defineTarget, type Target } from '../../fuzz/target.ts';
import { MAX_SHARES } from '../../models/cfs/weights.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import type { Kernel } from '../../models/kernels/kernel.ts';
import { FEATURES } from '../../properties/envelope.ts';
import { MAX_TIME_NS } from '../json/values.ts';
import { MAX_ENVELOPE_TASKS } from '../options/envelope-options.ts';
import { FORMAT_VERSION } from '../scenario/format-version.ts';
import { hardwareFromJson, hardwareSchema, hardwareToJson } from '../scenario/hardware-file.ts';
import { checkPlatform, cutRate, hz, kernelName, nice, sysctl } from '../scenario/settings.ts';

/** What crosses to another machine or into a corpus file. It is data, and is checked on arrival. */
const whole = (least: number, most: number): z.ZodInt => z.int().min(least).max(most);
const timeUs = whole(0, MAX_TIME_NS / 1000);
const timeNs = z.number().min(0).max(MAX_TIME_NS);

const burstSchema = z.strictObject({
  repeat: whole(1, MAX_REPEAT),
  runUs: timeUs.min(1),
  action: z.enum(ACTIONS),
  other: whole(0, MAX_ENVELOPE_TASKS),
  sleepUs: timeUs,
});

export const candidateSchema: z.ZodType<Candidate> = z.strictObject({
  actors: z
    .array(
      z.strictObject({
        nice,
        rtPriority: whole(0, 99),
        shares: whole(0, MAX_SHARES),
        delayUs: timeUs,
        bursts: z.array(burstSchema).min(1).max(MAX_BURSTS),
      }),
    )
    .min(1)
    .max(MAX_ENVELOPE_TASKS),
  setupUs: timeUs,
  seed: whole(0, 2 ** 32),
  callsApi: z.boolean().optional(),
});

const trialSchema: z.ZodType<Trial> = z.strictObject({
  candidate: candidateSchema,
  waitNs: timeNs,
  endNs: timeNs,
  isEndless: z.boolean(),
  cause: z.enum(CAUSES),
  cell: z.string().max(100),
  busyness: z.number().min(0),
});

const jobSchema: z.ZodType<Job> = z.strictObject({
  seed: whole(0, 2 ** 32),
  count: whole(1, CANDIDATES_PER_JOB),
  start: trialSchema.nullable(),
  donor: candidateSchema.nullable(),
  temperature: z.number().min(0).max(1),
  keepsCause: z.boolean(),
  bars: z.array(z.tuple([z.string().max(100), z.number()])).max(100_000),
});

export const jobResultSchema: z.ZodType<JobResult> = z.strictObject({
  kept: z.array(trialSchema),
  last: trialSchema,
  breaches: z.array(
    z.strictObject({
      violation: z.strictObject({ property: z.string(), atUs: timeUs, message: z.string() }),
      trial: trialSchema,
    }),
  ),
});

const targetSchema = z.strictObject({
  kernel: kernelName,
  cutRate,
  hz,
  sysctl,
  hardware: hardwareSchema,
  envelope: z.strictObject({
    tasks: whole(1, MAX_ENVELOPE_TASKS),
    leastNice: nice,
    mostNice: nice,
    victimNice: nice,
    minRunNs: timeNs.min(1),
    allow: z.array(z.enum(FEATURES)).readonly(),
  }),
  budgetNs: timeNs.nullable(),
});
export type TargetData = z.output<typeof targetSchema>;

export const orderSchema = z.strictObject({ version: z.literal(FORMAT_VERSION), target: targetSchema, job: jobSchema });
export type Order = z.output<typeof orderSchema>;

export function targetToData({ platform, envelope, budgetNs }: Target): TargetData {
  const hardware = hardwareToJson(platform.hardware);
  const { kernel, ...settings } = platform;
  return {
    ...settings,
    kernel: kernel.base,
    hardware: typeof hardware === 'string' ? { extends: hardware } : hardware,
    envelope,
    budgetNs,
  };
}

export function targetFromData(
  { envelope, budgetNs, ...data }: TargetData,
  kernel: Kernel = KERNELS[data.kernel],
): Target {
  const platform = { ...data, kernel, hardware: hardwareFromJson(data.hardware) };
  checkPlatform(platform);
  return defineTarget(platform, envelope, budgetNs);
}

export function orderOf(target: Target, job: Job): Order {
  return { version: FORMAT_VERSION, target: targetToData(target), job };
}
