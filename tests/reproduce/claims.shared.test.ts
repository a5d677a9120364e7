import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { reproduce } from '../../src/reproduce/reproduce.ts';
import { ROOT } from '../helpers.ts';

it('gives a verdict and three figures for every claim of paper-claims.md', async () => {
  const table = readFileSync(join(ROOT, '../shared/paper-claims.md'), 'utf8');
  const { claims, warnings } = await reproduce({ quick: true, seeds: 1 });
  expect(claims.map(({ id }) => id)).toEqual([...table.matchAll(/^\| `([\w-]+)`/gm)].map(([, id]) => id));
  expect(
    claims.filter((claim) => claim.verdict === 'undecided' || JSON.stringify(claim).includes('no figure')),
  ).toEqual([]);
  expect(warnings).toEqual([]);
});
