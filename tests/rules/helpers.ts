/** Makes a value when it is first wanted. A mutation run repeats each test thousands of times in one process. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}
