import pLimit from "p-limit";

const PARALLEL_TRANSFERS = 8;

/** Works on several items at once. After a failure it starts no more, and throws only when the rest have ended. */
export async function transferAll<T, R>(
  items: readonly T[],
  work: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const limit = pLimit(PARALLEL_TRANSFERS);
  const errors: unknown[] = [];
  const results = await Promise.all(
    items.map((item, index) =>
      limit(() => (errors.length > 0 ? undefined : work(item, index).catch((error) => void errors.push(error)))),
    ),
  );
  if (errors.length > 0) throw errors[0];
  return results as R[];
}
