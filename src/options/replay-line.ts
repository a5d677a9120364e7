import { shellWord } from '../report/text.ts';
import { flagName } from './parse-options.ts';

function words(option: string, value: unknown): string[] {
  if (option === 'sysctl')
    return Object.entries(value as object).flatMap(([name, setting]) => ['--sysctl', `${name}=${setting}`]);
  if (value === true) return [flagName(option)];
  const text = Array.isArray(value)
    ? value.join(',')
    : typeof value === 'object'
      ? JSON.stringify(value)
      : String(value);
  return text.startsWith('-') ? [`${flagName(option)}=${text}`] : [flagName(option), text];
}

/** The command that does again what these options did. */
export function replayLine(command: readonly string[], options: object): string {
  const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== false);
  // A kernel or a plugin that was passed as a value has no file that a command could name.
  const named = given.map(([option, value]) => [
    option,
    typeof value !== 'object' ? value : option === 'kernel' ? value.name : option === 'plugin' ? 'FILE' : value,
  ]);
  return ['schedspec', ...command, ...named.flatMap(([option, value]) => words(option, value))]
    .map(shellWord)
    .join(' ');
}
