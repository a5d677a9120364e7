import type * as ast from 'acorn';
import { callBuiltIn } from './built-ins.ts';
import { integerOf, isSymbolic, select, Unknown } from './numbers.ts';
import { binary, truthOf, unary } from './operators.ts';
import { allPaths, type Outcomes, type Path, Untranslatable } from './paths.ts';
import { Scope } from './scope.ts';
import { type Source, sourceOf } from './source.ts';
import { execute } from './statements.ts';

type Callable = (...values: unknown[]) => unknown;
type Link = ast.MemberExpression | ast.CallExpression;

/** The outcomes of functions of numbers alone, by function and then by arguments. They are the same on every path. */
export type Summaries = Map<unknown, Map<string, Outcomes<unknown>>>;

/** What an optional chain passes along once it has met nothing. */
const CUT_SHORT = Symbol('cut short');
const MOST_STEPS = 20_000;
const MOST_DEPTH = 100;

const isNumber = (value: unknown): boolean => typeof value === 'number' || value instanceof Unknown;

/** Runs real functions on real objects along one path, with formulas in place of the numbers that are inputs. */
export class Interpreter {
  private steps = 0;

  constructor(
    readonly path: Path,
    /** The objects made for this path. A write to any other would leak into the next. */
    private readonly writable: Set<unknown>,
    private readonly summaries: Summaries,
    private depth = 0,
  ) {}

  call(callee: unknown, self: unknown, values: unknown[]): unknown {
    if (typeof callee !== 'function') throw new Untranslatable('a call of something that is no function');
    const source = sourceOf(callee);
    if (source === null) return callBuiltIn(this.path, callee as Callable, values);
    const isArithmetic = values.every(isNumber) && values.some(isSymbolic) && !this.writable.has(self);
    return isArithmetic ? this.summarise(source, values) : this.enter(source, self, values);
  }

  isTrue(value: unknown): boolean {
    return this.path.branch(truthOf(this.path.terms, value));
  }

  countStep(): void {
    if (++this.steps > MOST_STEPS) throw new Untranslatable('a loop that may not end');
  }

  evaluate(node: ast.AnyNode, scope: Scope): unknown {
    const of = (part: ast.AnyNode): unknown => this.evaluate(part, scope);
    switch (node.type) {
      case 'Literal':
        return node.value;
      case 'Identifier':
        return scope.get(node.name);
      case 'ThisExpression':
        return scope.get('this');
      case 'ArrayExpression':
        return node.elements.map((element) => (element === null ? undefined : of(element)));
      case 'SequenceExpression':
        return node.expressions.map(of).at(-1);
      case 'UnaryExpression':
        return unary(this.path, node.operator, of(node.argument));
      case 'BinaryExpression':
        return binary(this.path, node.operator, of(node.left), of(node.right));
      case 'LogicalExpression':
        return this.logical(node, scope);
      case 'ConditionalExpression':
        return of(this.isTrue(of(node.test)) ? node.consequent : node.alternate);
      case 'AssignmentExpression':
      case 'UpdateExpression':
        return this.change(node, scope);
      case 'MemberExpression':
      case 'CallExpression':
        return this.link(node, scope);
      case 'ChainExpression': {
        const value = of(node.expression);
        return value === CUT_SHORT ? undefined : value;
      }
      default:
        throw new Untranslatable(`the syntax ${node.type}`);
    }
  }

  /** Declares the names of a pattern, or without `declares` assigns to them. */
  bind(pattern: ast.AnyNode | null, value: unknown, scope: Scope, declares: boolean): void {
    if (pattern === null) return;
    if (pattern.type === 'AssignmentPattern') {
      this.bind(pattern.left, value === undefined ? this.evaluate(pattern.right, scope) : value, scope, declares);
    } else if (pattern.type === 'ArrayPattern' && Array.isArray(value)) {
      pattern.elements.forEach((element, index) => this.bind(element, value[index], scope, declares));
    } else if (pattern.type === 'ObjectPattern') {
      for (const part of pattern.properties) {
        if (part.type !== 'Property') throw new Untranslatable(`the syntax ${part.type}`);
        this.bind(part.value, this.read(value, this.keyOf(part.key, part.computed, scope)), scope, declares);
      }
    } else if (pattern.type === 'Identifier' && declares) {
      scope.declare(pattern.name, value);
    } else {
      this.placeOf(pattern, scope).set(value);
    }
  }

  private enter({ node, captured }: Source, self: unknown, values: unknown[]): unknown {
    if (++this.depth > MOST_DEPTH) throw new Untranslatable('a recursion that may not end');
    const scope = new Scope(captured);
    if (node.type !== 'ArrowFunctionExpression' && self !== undefined) scope.declare('this', self);
    node.params.forEach((parameter, index) => this.bind(parameter, values[index], scope, true));
    const { body } = node;
    const result = body.type === 'BlockStatement' ? execute(this, body, scope)?.value : this.evaluate(body, scope);
    this.depth--;
    return result;
  }

  /** Joins the paths of a function of numbers into one formula, so that they do not multiply those of its caller. */
  private summarise(source: Source, values: unknown[]): unknown {
    const { terms } = this.path;
    const key = values
      .map((value) => (value instanceof Unknown ? `${value.top.id}/${value.bottom.id}/${value.isBig}` : value))
      .join();
    const known = this.summaries.get(source) ?? new Map<string, Outcomes<unknown>>();
    const run = (path: Path): unknown =>
      new Interpreter(path, new Set(), this.summaries, this.depth).enter(source, undefined, values);
    const outcomes = known.get(key) ?? allPaths(terms, run);
    this.summaries.set(source, known.set(key, outcomes));
    const [first, ...rest] = outcomes.results;
    if (first === undefined || !outcomes.results.every(({ value }) => isNumber(value))) {
      return this.enter(source, undefined, values);
    }
    for (const { when, reason } of outcomes.gaps) this.path.noteGap(when, reason);
    return rest.reduce((others, { when, value }) => select(terms, when, value, others), first.value);
  }

  private logical({ operator, left, right }: ast.LogicalExpression, scope: Scope): unknown {
    const value = this.evaluate(left, scope);
    if (operator === '??') return value ?? this.evaluate(right, scope);
    const isTrue = this.isTrue(value);
    if (isTrue === (operator === '&&')) return this.evaluate(right, scope);
    return isSymbolic(value) && !(value instanceof Unknown) ? isTrue : value;
  }

  private change(node: ast.AssignmentExpression | ast.UpdateExpression, scope: Scope): unknown {
    const isUpdate = node.type === 'UpdateExpression';
    if (!isUpdate && node.left.type.endsWith('Pattern')) {
      const value = this.evaluate(node.right, scope);
      this.bind(node.left, value, scope, false);
      return value;
    }
    const place = this.placeOf(isUpdate ? node.argument : node.left, scope);
    const before = node.operator === '=' ? undefined : place.get();
    const operand = isUpdate ? 1 : this.evaluate(node.right, scope);
    const after = node.operator === '=' ? operand : binary(this.path, node.operator.slice(0, -1), before, operand);
    place.set(after);
    return isUpdate && !node.prefix ? before : after;
  }

  private placeOf(node: ast.AnyNode, scope: Scope): { get(): unknown; set(value: unknown): void } {
    if (node.type === 'Identifier')
      return { get: () => scope.get(node.name), set: (value) => scope.set(node.name, value) };
    if (node.type !== 'MemberExpression') throw new Untranslatable(`the syntax ${node.type}`);
    const object = this.evaluate(node.object, scope) as Record<string, unknown>;
    const key = this.keyOf(node.property, node.computed, scope);
    if (!this.writable.has(object) || !Object.getOwnPropertyDescriptor(object, key)?.writable) {
      throw new Untranslatable(`a write to "${key}", which is no field of the run queue`);
    }
    return { get: () => object[key], set: (value) => (object[key] = value) };
  }

  private link(node: Link, scope: Scope): unknown {
    const follow = (object: unknown, member: ast.MemberExpression): unknown =>
      object === CUT_SHORT || (member.optional && (object ?? null) === null)
        ? CUT_SHORT
        : this.read(object, this.keyOf(member.property, member.computed, scope));
    if (node.type === 'MemberExpression') return follow(this.evaluate(node.object, scope), node);
    const member = node.callee.type === 'MemberExpression' ? node.callee : null;
    const self = member === null ? undefined : this.evaluate(member.object, scope);
    const callee = member === null ? this.evaluate(node.callee, scope) : follow(self, member);
    if (callee === CUT_SHORT || (node.optional && (callee ?? null) === null)) return CUT_SHORT;
    return this.call(
      callee,
      self,
      node.arguments.map((argument) => this.evaluate(argument, scope)),
    );
  }

  private keyOf(node: ast.AnyNode, isComputed: boolean, scope: Scope): string {
    const key = node.type === 'Identifier' && !isComputed ? node.name : this.evaluate(node, scope);
    return String(isSymbolic(key) ? this.path.split(integerOf(this.path.terms, key)) : key);
  }

  private read(object: unknown, key: string): unknown {
    if ((object ?? null) === null || isSymbolic(object)) throw new Untranslatable(`a read of "${key}" from no object`);
    const fields = Object(object) as Record<string | symbol, unknown>;
    // A test runner's modules export through getters, which are none of the code under proof.
    if (fields[Symbol.toStringTag] === 'Module') return fields[key];
    for (let owner: object | null = fields; owner !== null; owner = Object.getPrototypeOf(owner)) {
      const found = Object.getOwnPropertyDescriptor(owner, key);
      if (found !== undefined) return found.get === undefined ? found.value : this.call(found.get, object, []);
    }
    return undefined;
  }
}
