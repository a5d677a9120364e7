import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { scopesOf } from '../../properties/explore/scopes.ts';
import { PROPERTIES } from '../../properties/index.ts';
import { LEMMAS } from '../../properties/proofs/lemmas/index.ts';

test('the page of guarantees has a row for each property, lemma and scope', () => {
  const page = readFileSync(new URL('../../docs/guarantees.md', import.meta.url), 'utf8');
  const names = [...PROPERTIES, ...LEMMAS, ...scopesOf(DEFAULT_PLATFORM)].map(({ name }) => name);
  expect(names.filter((name) => !page.includes(`| \`${name}\``))).toEqual([]);
});
