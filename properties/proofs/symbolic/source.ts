import { Session } from 'node:inspector';
import { type Function as FunctionNode, type ObjectExpression, parseExpressionAt, type Property } from 'acorn';
import { Untranslatable } from './paths.ts';

/** A function as the engine holds it: its text, parsed, and the variables that it closes over. */
export interface Source {
  readonly node: FunctionNode;
  readonly captured: ReadonlyMap<string, unknown>;
}

const sources = new WeakMap<object, Source | null>();

/** Null for a function of the engine's own, which has no text. */
export function sourceOf(callee: object): Source | null {
  if (!sources.has(callee)) {
    const text = Function.prototype.toString.call(callee);
    const isNative = /\{\s*\[native code\]\s*\}$/.test(text);
    sources.set(callee, isNative ? null : { node: parse(text), captured: capturedBy(callee) });
  }
  return sources.get(callee) as Source | null;
}

function parse(text: string): FunctionNode {
  const asFunction = attempt(text);
  const asMethod = (): unknown => ((attempt(`{${text}}`) as ObjectExpression | null)?.properties[0] as Property)?.value;
  const node = (asFunction?.type.endsWith('FunctionExpression') ? asFunction : asMethod()) as FunctionNode | undefined;
  if (node === undefined || node.async || node.generator)
    throw new Untranslatable('a function that is not a plain one');
  return node;
}

function attempt(text: string): { type: string } | null {
  try {
    return parseExpressionAt(text, 0, { ecmaVersion: 'latest' });
  } catch {
    return null;
  }
}

interface Remote {
  readonly name?: string;
  readonly value: { readonly objectId: string };
}

const HANDOVER = 'schedspec.handover';

/**
 * The language hides a closure's variables, and the engine's inspector shows them. The session is inside this thread:
 * it opens no port, and answers before `post` returns.
 */
function capturedBy(callee: object): Map<string, unknown> {
  const session = new Session();
  const ask = <T>(method: string, parameters: object): T => {
    let answer: unknown;
    session.post(method, parameters, (_, result) => (answer = result));
    if (answer === undefined) throw new Untranslatable("the engine does not show a function's variables");
    return answer as T;
  };
  const handover = { callee, scopes: [] as { description: string; object: object }[] };
  Reflect.set(globalThis, Symbol.for(HANDOVER), handover);
  session.connect();
  try {
    const path = `globalThis[Symbol.for('${HANDOVER}')]`;
    const { objectId } = ask<{ result: Remote['value'] }>('Runtime.evaluate', { expression: `${path}.callee` }).result;
    const hidden = ask<{ internalProperties: Remote[] }>('Runtime.getProperties', { objectId, ownProperties: true });
    const scopes = hidden.internalProperties.find(({ name }) => name === '[[Scopes]]');
    const functionDeclaration = `function () { ${path}.scopes = Array.from(this); }`;
    ask('Runtime.callFunctionOn', { objectId: scopes?.value.objectId, functionDeclaration });
  } finally {
    session.disconnect();
    Reflect.deleteProperty(globalThis, Symbol.for(HANDOVER));
  }
  const outermostFirst = handover.scopes.filter(({ description }) => description !== 'Global').reverse();
  return new Map(outermostFirst.flatMap(({ object }) => Object.entries(object)));
}
