import { resolve } from 'node:path';
import { InputError } from '../../models/input-error.ts';
import { PROPERTIES } from '../../properties/index.ts';
import type { Property } from '../../properties/property.ts';
import type { Plugin } from '../options/plugin-option.ts';
import { propertyOf } from './define-property.ts';
import { fromModule } from './definition.ts';

/** The built-in properties, and then the user's own. */
export async function propertiesWith(plugin: Plugin | undefined): Promise<readonly Property[]> {
  if (plugin === undefined) return PROPERTIES;
  const own =
    typeof plugin === 'string'
      ? await fromModule(resolve(plugin), ({ properties }) => ownProperties(properties))
      : ownProperties(plugin);
  return [...PROPERTIES, ...own];
}

function ownProperties(definitions: unknown): Property[] {
  if (!Array.isArray(definitions) || definitions.length === 0) {
    throw new InputError('a plugin must have a list of one or more "properties". A kernel is given as --kernel');
  }
  const own = definitions.map(propertyOf);
  const names = own.map(({ name }) => name.toLowerCase());
  const twin = own.find((_, index) => names.indexOf(names[index] as string) < index);
  if (twin !== undefined) throw new InputError(`two properties are named "${twin.name}"`);
  return own;
}
