import { objectsOf } from '../object-graph.ts';

export type Snapshot = readonly unknown[];

/**
 * Saves a state and puts it back in place, so that a search drives one real run queue and no second model of it. The
 * state must make no new objects or fields meanwhile: no fork, and no new group.
 */
export class Snapshots {
  readonly take: () => Snapshot;
  readonly restore: (snapshot: Snapshot) => void;
  private readonly fieldCount: number;

  constructor(private readonly state: object) {
    const objects = [...objectsOf(state)];
    const fields = objects.flatMap((object, at) => Object.keys(object).map((key) => `o${at}[${JSON.stringify(key)}]`));
    // A loop over the fields would take most of the search's time. With a line for each, the engine knows every layout.
    const compile = (body: string): unknown =>
      new Function(...objects.map((_, at) => `o${at}`), `return ${body}`)(...objects);
    this.take = compile(`() => [${fields.join()}]`) as Snapshots['take'];
    this.restore = compile(
      `(saved) => { ${fields.map((field, at) => `${field} = saved[${at}];`).join('')} }`,
    ) as Snapshots['restore'];
    this.fieldCount = fields.length;
  }

  /** False if the state has gained a field, which `restore` would have left as it was. */
  get isWhole(): boolean {
    return [...objectsOf(this.state)].flatMap((object) => Object.keys(object)).length === this.fieldCount;
  }
}
