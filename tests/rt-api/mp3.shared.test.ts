import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findDependencies } from '../../src/dependencies/dependencies.ts';
import { ROOT } from '../helpers.ts';

it("finds the audio chain of rt-app's mp3-short.json unaided", async () => {
  const { dependencies } = await findDependencies(join(ROOT, '../shared/public-files/rt-app/mp3-short.json'));
  const waits = dependencies.filter(({ relation, via }) => relation === 'waits' && via === null);
  expect(waits.map(({ client, service }) => `${client} > ${service}`).sort()).toEqual([
    'AudioOut > AudioTick',
    'AudioTrack > AudioOut',
    'OMXCall > mp3.decoder',
    'mp3.decoder > AudioTrack',
    'mp3.decoder > OMXCall',
  ]);
  const needed = dependencies.filter(({ client }) => client === 'AudioOut').map(({ service }) => service);
  expect(new Set(needed)).toEqual(new Set(['AudioTick', 'AudioTrack', 'mp3.decoder', 'OMXCall']));
});
