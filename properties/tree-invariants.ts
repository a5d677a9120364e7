import type { Entity } from '../models/cfs/entity.ts';
import type { FairQueue } from '../models/cfs/fair-queue.ts';
import type { Observer } from '../models/observer.ts';
import { mixedScenarios } from './generators/mixed.ts';
import type { Judge, Property } from './property.ts';

/** After this many walks a run is a long one, and the walks thin out. */
const THOROUGH_WALKS = 10_000;

class TreeWatcher implements Observer {
  private picksUntilWalk = 0;
  private walks = 0;
  private previous: Entity | null = null;
  private first: Entity | null = null;
  private count = 0;
  private load = 0;

  constructor(private readonly judge: Judge) {}

  /** A tree of n nodes is walked once in n picks, so the cost of a pick does not grow with the tree. */
  picked(queue: FairQueue): void {
    if (--this.picksUntilWalk > 0) return;
    this.picksUntilWalk = queue.nrRunning * (++this.walks > THOROUGH_WALKS ? 8 : 1);
    const { root, leftmost } = queue.timeline;
    const curr = queue.curr?.onQueue ? queue.curr : null;
    this.previous = this.first = null;
    this.count = curr === null ? 0 : 1;
    this.load = curr?.weight ?? 0;
    this.blackHeight(root, null);
    if (this.count >= 3) this.judge.exercised++;
    if (this.first !== leftmost) this.judge.violate(`the cached leftmost of "${queue.path}" is not its first node`);
    if (this.count !== queue.nrRunning || this.load !== queue.load) {
      this.judge.violate(`the count or the load of "${queue.path}" is not that of its entities`);
    }
  }

  private blackHeight(node: Entity | null, above: Entity | null): number {
    if (node === null) return 0;
    const left = this.blackHeight(node.left, node);
    if (this.previous !== null && this.previous.vruntimeNs > node.vruntimeNs) this.fault(node, 'is out of order');
    this.first ??= node;
    this.previous = node;
    this.count++;
    this.load += node.weight;
    if (node.above !== above) this.fault(node, 'has a wrong link upwards');
    if (node.isRed && (above === null || above.isRed)) this.fault(node, 'is red, at the root or under a red node');
    if (left !== this.blackHeight(node.right, node)) this.fault(node, 'has two black heights');
    return node.isRed ? left : left + 1;
  }

  private fault(node: Entity, what: string): void {
    this.judge.violate(`in the tree, "${node.name}" ${what}`);
  }
}

export const treeInvariants: Property = {
  name: 'tree-invariants',
  statement: 'A timeline is a red-black tree in order of vruntime, with the right cached leftmost, count and load',
  assumptions: 'None. A tree of n nodes is walked once in n picks, and less often late in a long run',
  scenarios: mixedScenarios,
  watch: (_, judge) => new TreeWatcher(judge),
};
