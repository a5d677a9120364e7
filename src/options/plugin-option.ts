import { z } from 'zod';
import type { PropertyDefinition } from '../extend/define-property.ts';
import { MODULE_PATH } from '../extend/definition.ts';
import { type Schema, show } from '../json/values.ts';

/** Properties of your own, or the path of a module that exports them as `properties`. */
export type Plugin = string | readonly PropertyDefinition[];

export interface PluginOptions {
  readonly plugin?: Plugin;
}

const plugin: Schema<Plugin> = z
  .unknown()
  .transform((value, context) => {
    if (Array.isArray(value) || (typeof value === 'string' && MODULE_PATH.test(value))) return value as Plugin;
    context.addIssue({ code: 'custom', message: `must be the path of a JavaScript module, not ${show(value)}` });
    return z.NEVER;
  })
  .meta({ type: 'string', pattern: MODULE_PATH.source, description: 'A module that exports properties of your own' });

export const pluginShape = { plugin: plugin.optional() };
