import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { configSchema } from '../src/check/config.ts';
import { writeJson } from '../src/io/files.ts';
import { flag, integer, microseconds, text } from '../src/json/values.ts';
import { hardwareSchema } from '../src/scenario/hardware-file.ts';
import { durationSeconds, QUIET_GLOBAL_KEYS } from '../src/scenario/read-scenario.ts';
import {
  EVENT_NAMES,
  type EventName,
  policy,
  priority,
  setschedulerSchema,
  timerSchema,
  waitSchema,
} from '../src/scenario/read-step.ts';
import { cpus, instances, loop, UNMODELLED_KEYS } from '../src/scenario/read-task.ts';
import { callSchema, soundSchema } from '../src/scenario/rt-api-json.ts';
import { groupPath, settingsSchema } from '../src/scenario/settings.ts';

type Json = Record<string, unknown>;

const DRAFT = 'http://json-schema.org/draft-07/schema#';

/** The plain form of each value. The readers also take the loose ones, such as a number in quotes. */
function jsonSchema(schema: z.ZodType): Json {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7', override: allowOneForList });
  return rest;
}

function allowOneForList({ zodSchema, jsonSchema: json }: { zodSchema: z.core.$ZodTypes; jsonSchema: Json }): void {
  if (zodSchema._zod.def.type !== 'pipe' || json.type !== 'array') return;
  json.anyOf = [{ type: 'array', items: json.items }, json.items, { type: 'string' }];
  delete json.type;
  delete json.items;
}

const properties = (shape: Readonly<Record<string, z.ZodType>>): Json =>
  Object.fromEntries(Object.entries(shape).map(([key, schema]) => [key, jsonSchema(schema)]));
const anything = (keys: readonly string[]): Json => Object.fromEntries(keys.map((key) => [key, {}]));
const closed = (members: Json, more: Json = {}): Json => ({
  type: 'object',
  properties: members,
  ...more,
  additionalProperties: false,
});

const EVENT_VALUES: Partial<Record<EventName, z.ZodType>> = {
  run: microseconds,
  runtime: microseconds,
  sleep: microseconds,
  timer: timerSchema,
  wait: waitSchema,
  sync: waitSchema,
  yield: z.unknown(),
  mem: z.unknown(),
  memrun: z.unknown(),
  iorun: integer(0, 2 ** 40),
  setscheduler: setschedulerSchema,
  rtapi: callSchema,
  sound: soundSchema,
};

function scenarioSchema(): Json {
  const patternProperties = Object.fromEntries(
    EVENT_NAMES.map((name) => [`^${name}`, jsonSchema(EVENT_VALUES[name] ?? text)]),
  );
  const phaseKeys = {
    ...properties({ loop, policy, priority, taskgroup: groupPath, cpus }),
    ...anything(UNMODELLED_KEYS),
  };
  const phases = { type: 'object', additionalProperties: closed(phaseKeys, { patternProperties }) };
  const task = closed(
    { ...phaseKeys, ...properties({ instance: instances, delay: microseconds, java: flag }), phases },
    { patternProperties },
  );
  return closed({
    ...anything(['$schema', 'resources']),
    schedspec: jsonSchema(settingsSchema),
    tasks: { type: 'object', additionalProperties: task },
    global: closed({
      ...properties({ duration: durationSeconds, default_policy: policy, pi_enabled: flag }),
      ...anything(QUIET_GLOBAL_KEYS),
    }),
  });
}

/** By file name. They come from the validators that the commands use. */
export const SCHEMAS: Readonly<Record<string, Json>> = {
  'scenario.schema.json': { $schema: DRAFT, title: 'A schedspec scenario', ...scenarioSchema() },
  'config.schema.json': { $schema: DRAFT, title: 'A schedspec config', ...jsonSchema(configSchema) },
  'hardware.schema.json': { $schema: DRAFT, title: 'A schedspec hardware profile', ...jsonSchema(hardwareSchema) },
};

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [name, schema] of Object.entries(SCHEMAS))
    writeJson(fileURLToPath(new URL(`../schemas/${name}`, import.meta.url)), schema);
}
