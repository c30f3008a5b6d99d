/** A result that is a promise only when something really had to wait. `await` works on either kind. */
export type Waitable<T> = T | Promise<T>;

/** Continues with `value` at once if it is there, and otherwise when it comes. */
export function after<T, U>(value: Waitable<T>, next: (value: T) => Waitable<U>): Waitable<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Maps the items one after another, never side by side: each step may have effects that the next one sees. */
export function mapInTurn<T, U>(items: readonly T[], step: (item: T) => Waitable<U>): Waitable<U[]> {
  const done: U[] = [];
  while (done.length < items.length) {
    const result = step(items[done.length] as T);
    if (result instanceof Promise) return finishMapping(items, step, done, result);
    done.push(result);
  }
  return done;
}

async function finishMapping<T, U>(
  items: readonly T[],
  step: (item: T) => Waitable<U>,
  done: U[],
  pending: Promise<U>,
): Promise<U[]> {
  done.push(await pending);
  while (done.length < items.length) done.push(await step(items[done.length] as T));
  return done;
}

/** Runs `step` again and again, until it gives something other than `undefined`. */
export function repeatUntil<T>(step: () => Waitable<T | undefined>): Waitable<T> {
  for (;;) {
    const result = step();
    if (result instanceof Promise) return finishRepeating(step, result);
    if (result !== undefined) return result;
  }
}

async function finishRepeating<T>(step: () => Waitable<T | undefined>, pending: Promise<T | undefined>): Promise<T> {
  let result = await pending;
  while (result === undefined) result = await step();
  return result;
}

/** `try` and `catch` for work that may or may not wait. */
export function attempt<T>(work: () => Waitable<T>, recover: (error: unknown) => Waitable<T>): Waitable<T> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}
