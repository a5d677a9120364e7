import { setFlagsFromString } from 'node:v8';

const FLAGS = [
  // The model is many tiny functions, and under V8's own limits the event loop runs out of room to inline them.
  '--max-inlined-bytecode-size=1000',
  '--max-inlined-bytecode-size-cumulative=20000',
  '--max-inlined-bytecode-size-absolute=20000',
  '--min-inlining-frequency=0.03',
  // So large a loop is slow to compile. These spare it a copy of each inner loop, and a second compilation in mid-call.
  '--no-turbo-loop-peeling',
  '--no-use-osr',
  // V8 throws compiled code away when it meets a path that it has no record of, so it must record from the first call.
  '--no-lazy-feedback-allocation',
];

/**
 * Pays in one long simulation. In a search it would cost more compiling than it saves. Call it once the input is read:
 * under these limits, compiling the reader of a large scenario takes 300 MB.
 */
export function tuneForOneLongRun(): void {
  // Another V8 may lack these flags, and would say so on stderr.
  if (!process.versions.v8.startsWith('11.')) return;
  setFlagsFromString(FLAGS.join(' '));
}
