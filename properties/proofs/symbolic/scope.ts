import { Untranslatable } from './paths.ts';

const GLOBALS = new Map<string, unknown>(Object.entries({ Math, BigInt, Number, Infinity, NaN, undefined }));

/** The variables of a block. Those that a function closes over can be read, and never written. */
export class Scope {
  private readonly variables = new Map<string, unknown>();

  constructor(private readonly outer: Scope | ReadonlyMap<string, unknown>) {}

  declare(name: string, value: unknown): void {
    this.variables.set(name, value);
  }

  get(name: string): unknown {
    if (this.variables.has(name)) return this.variables.get(name);
    if (this.outer instanceof Scope || this.outer.has(name)) return this.outer.get(name);
    if (!GLOBALS.has(name)) throw new Untranslatable(`the name "${name}"`);
    return GLOBALS.get(name);
  }

  set(name: string, value: unknown): void {
    if (this.variables.has(name)) this.variables.set(name, value);
    else if (this.outer instanceof Scope) this.outer.set(name, value);
    else throw new Untranslatable(`a write to "${name}", which outlives the call`);
  }
}
