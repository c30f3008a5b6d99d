import { fail } from "../fault.ts";
import { checkItems, checkText, descend, spend, spendOnText } from "../limits.ts";
import type { Site } from "../site.ts";
import type { Waitable } from "../waitable.ts";

/**
 * All that a template can hold. None of it exposes a JavaScript property, which is what keeps templates away from
 * the host. A `number` is a Python int and always a safe integer; a `bigint` is an int that is not; an array is a list.
 */
export type Value = null | boolean | Int | string | Value[] | Float | Tuple | Dict | Undefined | HostObject;
export type Int = number | bigint;
export type Operator = "+" | "-" | "*" | "/" | "//" | "%" | "**";

export interface Call {
  readonly args: readonly Value[];
  readonly kwargs: ReadonlyMap<string, Value>;
  /** The body of a `{% call %}` block. */
  readonly caller?: HostObject | undefined;
  readonly site: Site;
}

export class Float {
  constructor(readonly value: number) {}
}

export class Tuple {
  constructor(
    readonly items: readonly Value[],
    /** The names of the items, for a named tuple. */
    readonly fields?: readonly string[],
  ) {}
}

/** A name, attribute or item that is not there. It prints as nothing, is false and is empty; other uses fail. */
export class Undefined {
  constructor(
    readonly name: string,
    /** Says why, only when asked, since most undefined values are just tested. */
    private readonly explain?: () => readonly [message: string, hint?: string | undefined],
  ) {}

  fail(): never {
    const [message, hint] = this.explain?.() ?? [`'${this.name}' is undefined`];
    return fail(message, hint);
  }
}

/** Keeps the order of insertion, and takes any hashable value as a key. */
export class Dict {
  private readonly slots = new Map<Hash, readonly [Value, Value]>();

  constructor(entries: Iterable<readonly [Value, Value]> = []) {
    spend(16);
    for (const [key, value] of entries) this.set(key, value);
  }

  static of(members: Readonly<Record<string, Value>>): Dict {
    return new Dict(Object.entries(members));
  }

  /** From keys and values in turn. */
  static fromFlat(parts: readonly Value[]): Dict {
    const dict = new Dict();
    for (let at = 0; at < parts.length; at += 2) dict.set(parts[at] as Value, parts[at + 1] as Value);
    return dict;
  }

  get size(): number {
    return this.slots.size;
  }

  get(key: Value): Value | undefined {
    return this.slots.get(hashOf(key))?.[1];
  }

  has(key: Value): boolean {
    return this.slots.has(hashOf(key));
  }

  set(key: Value, value: Value): this {
    const hash = hashOf(key);
    // 1, 1.0 and True are one key, which keeps the spelling that it was first given.
    const slot = typeof key === "string" ? undefined : this.slots.get(hash);
    this.slots.set(hash, [slot ? slot[0] : key, value]);
    checkItems(this.slots.size);
    spend(16);
    return this;
  }

  delete(key: Value): boolean {
    return this.slots.delete(hashOf(key));
  }

  clear(): void {
    this.slots.clear();
  }

  keys(): Value[] {
    return this.entries().map((slot) => slot[0]);
  }

  values(): Value[] {
    return this.entries().map((slot) => slot[1]);
  }

  entries(): (readonly [Value, Value])[] {
    spend(this.slots.size);
    return [...this.slots.values()];
  }
}

/** An object with behaviour of its own. A method that gives `undefined` says that the object has no such thing. */
export abstract class HostObject {
  abstract readonly typeName: string;
  /** Its `items()` are keys, and `item(key)` gives their values. */
  readonly isMapping: boolean = false;

  call?(call: Call): Waitable<Value>;

  attribute(_name: string): Value | undefined {
    return undefined;
  }

  item(_key: Value): Value | undefined {
    return undefined;
  }

  /** What a loop over it yields. */
  items(): readonly Value[] | undefined {
    return undefined;
  }

  length(): number | undefined {
    return this.items()?.length;
  }

  /** Needed only where searching `items()` would be wrong or slow. */
  contains(_value: Value): boolean | undefined {
    return undefined;
  }

  str(): string {
    return this.repr();
  }

  repr(): string {
    return `<${this.typeName}>`;
  }

  /** The text for `"{:spec}".format(object)`. */
  format(_spec: string): string | undefined {
    return undefined;
  }

  truthy(): boolean {
    return this.length() !== 0;
  }

  equals(other: Value): boolean {
    if (this === other) return true;
    const key = this.hashKey();
    return key !== undefined && other instanceof HostObject && key === other.hashKey();
  }

  /** Objects that are equal must give the same key. Without one, an object is a dict key by its identity. */
  hashKey(): Hash | undefined {
    return undefined;
  }

  /** Negative, zero or positive; NaN when neither is the greater. */
  compare(_other: Value): number | undefined {
    return undefined;
  }

  /** `this op other`, or `other op this` when reflected. */
  operate(_op: Operator, _other: Value, _reflected: boolean): Value | undefined {
    return undefined;
  }

  negate(): Value | undefined {
    return undefined;
  }

  toJs(): unknown {
    return this.str();
  }
}

type Hash = string | number | bigint | null | object;

const identities = new WeakMap<object, number>();
let nextIdentity = 0;

/** A Map key that is the same for equal values. A string is its own; keys made for other values start with NUL. */
function hashOf(value: Value, depth = 0): Hash {
  if (typeof value === "string") return value.charCodeAt(0) === 0 ? `\0s${value}` : value;
  if (typeof value === "boolean") return Number(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Float) return hashOfFloat(value.value);
  if (value instanceof Undefined) return "\0u";
  if (value instanceof HostObject) {
    const key = value.hashKey() ?? value;
    return typeof key === "string" ? `\0h${key}` : key;
  }
  if (!(value instanceof Tuple)) return fail(`A ${typeName(value)} cannot be a dict key or a member of a set`);
  const next = descend(depth);
  let key = "\0t";
  for (const item of value.items) {
    const part = hashText(hashOf(item, next));
    key += `${part.length}:${part}`;
    checkText(key.length);
  }
  spendOnText(key.length);
  return key;
}

export function hashOfFloat(value: number): Int {
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? BigInt(value) : value;
}

function hashText(hash: Hash): string {
  if (typeof hash === "string") return `s${hash}`;
  if (typeof hash !== "object" || hash === null) return `n${hash}`;
  if (!identities.has(hash)) identities.set(hash, nextIdentity++);
  return `o${identities.get(hash)}`;
}

/** Python's name for the type of a value. */
export function typeName(value: Value): string {
  if (value === null) return "None";
  if (typeof value === "string") return "str";
  if (typeof value === "boolean") return "bool";
  if (typeof value !== "object") return "int";
  if (Array.isArray(value)) return "list";
  if (value instanceof HostObject) return value.typeName;
  if (value instanceof Float) return "float";
  if (value instanceof Tuple) return "tuple";
  return value instanceof Dict ? "dict" : "undefined";
}

/** Fails for a value of the wrong type. An undefined one has a better story to tell: its name. */
export function refuse(value: Value, message: string, hint?: string): never {
  return value instanceof Undefined ? value.fail() : fail(message, hint);
}
