/** Rows that come some at a time, less the last `count` of them all. */
export async function* withoutFooter<T>(
  pieces: AsyncIterable<readonly T[]>,
  isRow: (item: T) => unknown,
  count = 0,
): AsyncGenerator<T[]> {
  let held: T[] = [];
  for await (const piece of pieces) {
    held = held.concat(piece.filter(isRow));
    yield held.splice(0, Math.max(0, held.length - count));
  }
}
