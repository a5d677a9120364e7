import { setFlagsFromString } from 'node:v8';

/**
 * The model is many tiny functions, and under V8's own limits the event loop runs out of room to inline them. Higher ones
 * pay in one long simulation. In a search they cost more compiling than they save.
 */
export function tuneForOneLongRun(): void {
  // Another V8 may lack these flags, and would say so on stderr.
  if (!process.versions.v8.startsWith('11.')) return;
  setFlagsFromString(
    '--max-inlined-bytecode-size-cumulative=4000 --max-inlined-bytecode-size=1000 --min-inlining-frequency=0.03',
  );
}
