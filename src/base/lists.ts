/** `Map.groupBy`, which Node 20 and browsers from before 2024 lack. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** The items that share each key, in the order in which the keys first come. */
export function groupsOf<T>(items: Iterable<T>, keyOf: (item: T) => unknown): [T, ...T[]][] {
  return [...groupBy(items, keyOf).values()];
}

/** How many items pass a test, where all that do come before all that do not. It tests as few as it can. */
export async function countLeading<T>(items: readonly T[], passes: (item: T) => Promise<boolean>): Promise<number> {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (await passes(items[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
