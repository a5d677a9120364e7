import type { Entity } from './entity.ts';

// V8 does not know that a field holds only booleans, and a bare test would try it as every other type.
const isRed = (node: Entity | null): node is Entity => node !== null && node.isRed === true;

/** The waiting entities of a queue: a red-black tree by vruntime, with its leftmost cached. The links are in the entities. */
export class Timeline {
  root: Entity | null = null;
  leftmost: Entity | null = null;

  get rightmost(): Entity | null {
    let node = this.root;
    while (node !== null && node.right !== null) node = node.right;
    return node;
  }

  successor(entity: Entity): Entity | null {
    let node = entity.right;
    if (node !== null) {
      while (node.left !== null) node = node.left;
      return node;
    }
    for (node = entity; node.above !== null && node.above.right === node;) node = node.above;
    return node.above;
  }

  /** In order, for reports and checks. */
  toArray(): Entity[] {
    const entities: Entity[] = [];
    for (let node = this.leftmost; node !== null; node = this.successor(node)) entities.push(node);
    return entities;
  }

  /** An equal key goes to the right, so that equals leave in order of arrival. */
  insert(entity: Entity): void {
    let above: Entity | null = null;
    let goesLeft = true;
    for (let node = this.root; node !== null; node = goesLeft ? node.left : node.right) {
      above = node;
      goesLeft = entity.vruntimeNs < node.vruntimeNs;
    }
    entity.above = above;
    entity.left = entity.right = null;
    entity.isRed = above !== null;
    if (above === null) {
      this.root = this.leftmost = entity;
      return;
    }
    if (goesLeft) above.left = entity;
    else above.right = entity;
    if (goesLeft && above === this.leftmost) this.leftmost = entity;
    this.mendRedUnderRed(entity);
  }

  remove(entity: Entity): void {
    if (entity === this.leftmost) return this.removeLeftmost(entity);
    // The node that leaves its place has at most one child: the entity itself, or else its successor, which stands in.
    const leaving = entity.left !== null && entity.right !== null ? (this.successor(entity) as Entity) : entity;
    const child = leaving.left ?? leaving.right;
    const tookBlack = !leaving.isRed;
    const gapAbove = leaving.above === entity ? leaving : leaving.above;
    this.replace(leaving, child);
    if (leaving !== entity) this.standIn(entity, leaving);
    if (tookBlack) this.mendMissingBlack(child, gapAbove);
  }

  /** The usual removal. The leftmost has no left child, so any right one is a red leaf. */
  private removeLeftmost(entity: Entity): void {
    const { above, right } = entity;
    if (above === null) this.root = right;
    else above.left = right;
    if (right === null) {
      this.leftmost = above;
      if (above !== null && !isRed(entity)) this.mendMissingBlack(null, above);
    } else {
      this.leftmost = right;
      right.above = above;
      right.isRed = false;
    }
  }

  private standIn(entity: Entity, substitute: Entity): void {
    this.replace(entity, substitute);
    substitute.isRed = entity.isRed;
    substitute.left = entity.left;
    substitute.right = entity.right;
    if (substitute.left !== null) substitute.left.above = substitute;
    if (substitute.right !== null) substitute.right.above = substitute;
  }

  private replace(node: Entity, substitute: Entity | null): void {
    const { above } = node;
    if (above === null) this.root = substitute;
    else if (above.left === node) above.left = substitute;
    else above.right = substitute;
    if (substitute !== null) substitute.above = above;
  }

  /** A rotation, left or right: the node takes the place of the one above it. */
  private lift(node: Entity): void {
    const above = node.above as Entity;
    const isLeft = above.left === node;
    const inner = isLeft ? node.right : node.left;
    this.replace(above, node);
    if (isLeft) {
      above.left = inner;
      node.right = above;
    } else {
      above.right = inner;
      node.left = above;
    }
    above.above = node;
    if (inner !== null) inner.above = above;
  }

  private mendRedUnderRed(inserted: Entity): void {
    let node = inserted;
    while (isRed(node.above)) {
      let parent: Entity = node.above;
      const grandparent = parent.above as Entity;
      const parentIsLeft = grandparent.left === parent;
      const uncle = parentIsLeft ? grandparent.right : grandparent.left;
      grandparent.isRed = true;
      if (!isRed(uncle)) {
        if ((parent.left === node) !== parentIsLeft) this.lift((parent = node));
        parent.isRed = false;
        this.lift(parent);
        return;
      }
      parent.isRed = uncle.isRed = false;
      node = grandparent;
    }
    if (node.above === null) node.isRed = false;
  }

  /** Paths through `start`, which may be an empty place under `startAbove`, have one black node too few. */
  private mendMissingBlack(start: Entity | null, startAbove: Entity | null): void {
    let node = start;
    for (let above = startAbove; above !== null && !isRed(node); above = node.above) {
      const isLeft = above.left === node;
      let sibling = (isLeft ? above.right : above.left) as Entity;
      if (isRed(sibling)) {
        sibling.isRed = false;
        above.isRed = true;
        this.lift(sibling);
        sibling = (isLeft ? above.right : above.left) as Entity;
      }
      if (isRed(sibling.left) || isRed(sibling.right)) return this.borrowBlack(above, sibling, isLeft);
      sibling.isRed = true;
      node = above;
    }
    if (node !== null) node.isRed = false;
  }

  private borrowBlack(above: Entity, sibling: Entity, shortIsLeft: boolean): void {
    const far = shortIsLeft ? sibling.right : sibling.left;
    let top = sibling;
    if (isRed(far)) far.isRed = false;
    else this.lift((top = (shortIsLeft ? sibling.left : sibling.right) as Entity));
    top.isRed = above.isRed;
    above.isRed = false;
    this.lift(top);
  }
}
