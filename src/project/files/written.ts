import type { Place } from "../../base/faults.ts";

export type Key = string | number;

/** For each list and mapping that was read from a file, the line of each of its items or keys. */
const lines = new WeakMap<object, ReadonlyMap<Key, number>>();

export function recordLines(collection: object, found: ReadonlyMap<Key, number>): void {
  if (!lines.has(collection)) lines.set(collection, found);
}

/** Lets a changed copy be placed where its original was written. */
export function inheritLines<T extends object>(copy: T, original: object): T {
  const found = lines.get(original);
  if (found) lines.set(copy, found);
  return copy;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** A value in a config file, which knows where it and its parts were written. */
export class Written {
  constructor(
    readonly value: unknown,
    readonly place: Place,
  ) {}

  /** A part that is absent has no value, and the place of what should hold it. */
  at(...path: readonly Key[]): Written {
    let { value, place } = this as Written;
    for (const key of path) {
      if (typeof value !== "object" || value === null || !Object.hasOwn(value, key))
        return new Written(undefined, place);
      const line = lines.get(value)?.get(key);
      if (line !== undefined) place = { file: place.file, line };
      value = (value as Record<Key, unknown>)[key];
    }
    return new Written(value, place);
  }

  get isSet(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  items(): Written[] {
    return Array.isArray(this.value) ? this.value.map((_, index) => this.at(index)) : [];
  }

  entries(): [string, Written][] {
    return isMapping(this.value) ? Object.keys(this.value).map((key) => [key, this.at(key)]) : [];
  }
}
