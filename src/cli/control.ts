import type { Control } from '../options/search-options.ts';
import { showProgress, warn } from './output.ts';

/** Runs long work with progress on a terminal. The first Ctrl-C asks it to report what it has; a second ends it. */
export async function withControl<T>(work: (control: Required<Control>) => Promise<T>): Promise<T> {
  const interrupt = new AbortController();
  const signals = ['SIGINT', 'SIGTERM'] as const;
  const restore = (): void => signals.forEach((name) => process.off(name, stop));
  const stop = (): void => {
    restore();
    interrupt.abort();
  };
  for (const name of signals) process.on(name, stop);
  try {
    return await work({ signal: interrupt.signal, onProgress: showProgress, onWarning: warn });
  } finally {
    restore();
    showProgress('');
  }
}
