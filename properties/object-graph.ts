/** Fields that hold settings. They never change, and all the states of a run queue share them. */
const SETTINGS = new Set(['kernel', 'tunables', 'observer', 'scope']);

/** The objects that make up a state: all that can be reached from it, but for its settings and the given leaves. */
export function objectsOf(state: object, isLeaf: (value: object) => boolean = () => false): Set<object> {
  const objects = new Set([state]);
  for (const object of objects) {
    for (const key of Object.keys(object)) {
      const value = (object as Record<string, unknown>)[key];
      if (typeof value === 'object' && value !== null && !SETTINGS.has(key) && !isLeaf(value)) objects.add(value);
    }
  }
  return objects;
}
