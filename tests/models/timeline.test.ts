import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Timeline } from '../../models/cfs/timeline.ts';

function blackHeight(node, above) {
  if (node === null) return 1;
  if (node.above !== above || (node.isRed && (above === null || above.isRed))) throw new Error('bad link or colour');
  const [left, right] = [blackHeight(node.left, node), blackHeight(node.right, node)];
  if (left !== right) throw new Error('unbalanced');
  return left + (node.isRed ? 0 : 1);
}

test('the timeline is a red-black tree in the order of a stable sort, after any inserts and removals', () => {
  const operations = fc.array(fc.tuple(fc.nat(2), fc.nat(40)), { maxLength: 300, size: 'max' });
  const property = fc.property(operations, (list) => {
    const timeline = new Timeline();
    const sorted = [];
    for (const [id, [kind, value]] of list.entries()) {
      if (kind > 0 || sorted.length === 0) {
        const entity = { id, vruntimeNs: value };
        timeline.insert(entity);
        sorted.splice(sorted.findLastIndex((other) => other.vruntimeNs <= value) + 1, 0, entity);
      } else {
        timeline.remove(sorted.splice(value % sorted.length, 1)[0]);
      }
      blackHeight(timeline.root, null);
      expect(
        timeline
          .toArray()
          .map(({ id }) => id)
          .join(),
      ).toBe(sorted.map(({ id }) => id).join());
      expect(timeline.rightmost === (sorted.at(-1) ?? null)).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
