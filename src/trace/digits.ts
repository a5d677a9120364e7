const ZERO = '0'.charCodeAt(0);

/** As `Number` for a whole number that a pattern has matched. `Number` hashes each new string, at several times the cost. */
export function wholeOf(digits = ''): number {
  if (digits[0] === '-') return -wholeOf(digits.slice(1));
  let value = 0;
  for (let index = 0; index < digits.length; index++) value = value * 10 + (digits.charCodeAt(index) - ZERO);
  return value;
}
