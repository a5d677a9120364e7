import type * as ast from 'acorn';
import type { Interpreter } from './interpreter.ts';
import { Untranslatable } from './paths.ts';
import { Scope } from './scope.ts';

/** How a statement left, if it did not simply end. */
type Exit = { readonly kind: 'return' | 'break' | 'continue'; readonly value?: unknown } | undefined;

export function execute(interpreter: Interpreter, node: ast.AnyNode, scope: Scope): Exit {
  const of = (part?: ast.AnyNode | null): unknown => (part ? interpreter.evaluate(part, scope) : undefined);
  interpreter.countStep();
  switch (node.type) {
    case 'BlockStatement':
      return block(interpreter, node, new Scope(scope));
    case 'VariableDeclaration':
      if (node.kind === 'var') throw new Untranslatable('a "var"');
      for (const { id, init } of node.declarations) interpreter.bind(id, of(init), scope, true);
      return undefined;
    case 'IfStatement': {
      const branch = interpreter.isTrue(of(node.test)) ? node.consequent : node.alternate;
      return branch ? execute(interpreter, branch, scope) : undefined;
    }
    case 'ForStatement':
    case 'WhileStatement':
      return loop(interpreter, node, new Scope(scope));
    case 'ForOfStatement':
      return loopOver(interpreter, node, of(node.right), new Scope(scope));
    case 'ReturnStatement':
      return { kind: 'return', value: of(node.argument) };
    case 'BreakStatement':
    case 'ContinueStatement':
      return { kind: node.type === 'BreakStatement' ? 'break' : 'continue' };
    case 'EmptyStatement':
      return undefined;
    case 'ThrowStatement':
      throw new Untranslatable('the code throws');
    default:
      of(node.type === 'ExpressionStatement' ? node.expression : node);
      return undefined;
  }
}

function block(interpreter: Interpreter, { body }: ast.BlockStatement, scope: Scope): Exit {
  // It would be hoisted, and hide an outer name from the statements before it.
  if (body.some(({ type }) => type === 'FunctionDeclaration')) throw new Untranslatable('a function inside a function');
  for (const statement of body) {
    const exit = execute(interpreter, statement, scope);
    if (exit !== undefined) return exit;
  }
  return undefined;
}

function loop(interpreter: Interpreter, node: ast.ForStatement | ast.WhileStatement, scope: Scope): Exit {
  const { init, update } = node.type === 'ForStatement' ? node : { init: null, update: null };
  if (init) execute(interpreter, init, scope);
  while (!node.test || interpreter.isTrue(interpreter.evaluate(node.test, scope))) {
    const exit = execute(interpreter, node.body, scope);
    if (exit !== undefined && exit.kind !== 'continue') return exit.kind === 'return' ? exit : undefined;
    if (update) interpreter.evaluate(update, scope);
  }
  return undefined;
}

function loopOver(interpreter: Interpreter, { left, body }: ast.ForOfStatement, items: unknown, scope: Scope): Exit {
  if (!Array.isArray(items) || left.type !== 'VariableDeclaration' || left.kind === 'var') {
    throw new Untranslatable('a loop that is not "for (const item of array)"');
  }
  for (const item of items) {
    interpreter.bind(left.declarations[0]?.id ?? null, item, scope, true);
    const exit = execute(interpreter, body, scope);
    if (exit !== undefined && exit.kind !== 'continue') return exit.kind === 'return' ? exit : undefined;
  }
  return undefined;
}
