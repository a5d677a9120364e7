import { expect, test } from 'vitest';
import { broadcast } from '../../models/observer.ts';

test.each([0, 1, 2, 3, 4, 5, 6, 9, 10])('%i observers each hear an event once, in order, with its details', (count) => {
  const heard = [];
  const ids = Array.from({ length: count }, (_, id) => id);
  const observers = ids.flatMap((id) => [{ elapsed: (task, lengthNs) => heard.push([id, task, lengthNs]) }, {}]);
  broadcast(observers).elapsed(null, 7);
  expect(heard).toEqual(ids.map((id) => [id, null, 7]));
});
