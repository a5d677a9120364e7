import { queryOf } from './symbolic/smt.ts';
import type { Term } from './symbolic/term.ts';

export type Answer =
  | { readonly kind: 'possible'; readonly values: ReadonlyMap<string, number> }
  | { readonly kind: 'impossible' }
  | { readonly kind: 'unknown' };

/** Says whether some inputs make a formula true. */
export type Solve = (goal: Term) => Promise<Answer>;

type Z3Api = Awaited<ReturnType<typeof import('z3-solver').init>>['Z3'];

/** Starts Z3, lends it out, and ends its threads, which would keep the process alive. */
export async function withSolver<T>(timeoutMs: number, use: (solve: Solve) => Promise<T>): Promise<T> {
  // The runtime would print a complaint about a thread that reports back as it is ended. Errors are thrown all the same.
  const { Z3, em } = await (await import('z3-solver')).init({ printErr: () => undefined });
  try {
    return await use((goal) => ask(Z3, goal, timeoutMs));
  } finally {
    em.PThread.terminateAllThreads();
  }
}

/** Not `eval_smtlib2_string`: its thread reads the text from memory that the caller has already given up. */
async function ask(z3: Z3Api, goal: Term, timeoutMs: number): Promise<Answer> {
  if (goal.isConstant) return goal.least === 1n ? { kind: 'possible', values: new Map() } : { kind: 'impossible' };
  const { text, inputs } = queryOf(goal);
  const config = z3.mk_config();
  z3.set_param_value(config, 'timeout', String(timeoutMs));
  const context = z3.mk_context(config);
  try {
    const solver = z3.mk_simple_solver(context);
    z3.solver_inc_ref(context, solver);
    z3.solver_from_string(context, solver, text);
    const error = z3.get_error_code(context);
    if (error !== 0) throw new Error(`Z3 refused a query: ${z3.get_error_msg(context, error)}`);
    const verdict = await z3.solver_check(context, solver);
    if (verdict !== 1) return { kind: verdict === -1 ? 'impossible' : 'unknown' };
    const model = z3.model_to_string(context, z3.solver_get_model(context, solver));
    const values = [...model.matchAll(/^(t\d+) -> (\(- )?(\d+)/gm)].map(
      ([, symbol, minus, digits]) =>
        [inputs.get(symbol as string) as string, Number(BigInt(`${minus ? '-' : ''}${digits}`))] as const,
    );
    return { kind: 'possible', values: new Map(values) };
  } finally {
    z3.del_context(context);
    z3.del_config(config);
  }
}
