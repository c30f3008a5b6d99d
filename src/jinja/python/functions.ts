import { didYouMean } from "../../base/suggest.ts";
import { counted } from "../../base/wording.ts";
import { fail } from "../fault.ts";
import { step } from "../limits.ts";
import { after, type Waitable } from "../waitable.ts";
import { intOf } from "./numbers.ts";
import { type Call, HostObject, refuse, typeName, type Value } from "./values.ts";

export const NO_KEYWORDS: ReadonlyMap<string, Value> = new Map();

/**
 * The arguments for parameters written as in Python: `name`, an optional `name?`, `*` for further positional
 * arguments (what follows it can only be given by keyword) and `**` for further keywords.
 */
export type Arguments<P extends readonly string[]> = {
  -readonly [K in keyof P]: P[K] extends "*"
    ? Value[]
    : P[K] extends "**"
      ? Map<string, Value>
      : P[K] extends `${string}?`
        ? Value | undefined
        : Value;
};

/** A method, filter or test. Giving nothing means None. */
export type Method<Self> = (self: Self, call: Call, name: string) => Value | undefined;
export type Methods<Self> = ReadonlyMap<string, Method<Self>>;

class HostFunction extends HostObject {
  readonly typeName = "function";

  constructor(
    private readonly name: string,
    private readonly body: (call: Call) => Waitable<Value | undefined>,
  ) {
    super();
  }

  override call(call: Call): Waitable<Value> {
    return after(this.body(call), orNone);
  }

  override repr(): string {
    return `<function ${this.name}>`;
  }
}

function orNone(value: Value | undefined): Value {
  return value ?? null;
}

/** A function that a template can call, which reads its own arguments. It may wait. */
export function hostFunction(name: string, body: (call: Call) => Waitable<Value | undefined>): HostObject {
  return new HostFunction(name, body);
}

/**
 * A function that a template can call, with its arguments matched to `parameters` as Python matches them.
 *
 * @example
 * defineFunction("env_var", ["name", "default?"], ([name, fallback]) => env[asText(name, "name")] ?? fallback);
 */
export function defineFunction<const P extends readonly string[]>(
  name: string,
  parameters: P,
  body: (args: Arguments<P>, call: Call) => Waitable<Value | undefined>,
): HostObject {
  return new HostFunction(name, (call) => body(bindArguments(name, parameters, call), call));
}

/** An object with fixed attributes, or with ones that are looked up on each use. */
export function hostObject(
  name: string,
  members: Readonly<Record<string, Value>> | ((name: string) => Value | undefined),
  behaviour: { readonly str?: () => string; readonly call?: (call: Call) => Waitable<Value | undefined> } = {},
): HostObject {
  const find = typeof members === "function" ? members : (key: string) => ownMember(members, key);
  const object = new Members(name, find, behaviour.str);
  const { call } = behaviour;
  if (call) object.call = (made) => after(call(made), orNone);
  return object;
}

function ownMember(members: Readonly<Record<string, Value>>, name: string): Value | undefined {
  return Object.hasOwn(members, name) ? members[name] : undefined;
}

class Members extends HostObject {
  constructor(
    readonly typeName: string,
    private readonly find: (name: string) => Value | undefined,
    private readonly text: (() => string) | undefined,
  ) {
    super();
  }

  override attribute(name: string): Value | undefined {
    return this.find(name);
  }

  override str(): string {
    return this.text ? this.text() : this.repr();
  }
}

export function method<Self, const P extends readonly string[]>(
  parameters: P,
  body: (self: Self, ...args: [...Arguments<P>, Call]) => Value | undefined,
): Method<Self> {
  return (self, call, name) => body(self, ...bindArguments(name, parameters, call), call);
}

/** A Map, so that no name can reach Object.prototype. */
export function methods<Self>(table: Record<string, Method<Self>>): Methods<Self> {
  return new Map(Object.entries(table));
}

export function boundMethod<Self>(table: Methods<Self>, self: Self, name: string): HostObject | undefined {
  const found = table.get(name);
  return found && new HostFunction(name, (call) => found(self, call, name));
}

export function bindArguments<const P extends readonly string[]>(
  name: string,
  parameters: P,
  { args, kwargs }: Call,
): Arguments<P> {
  const unused = kwargs.size > 0 ? new Map(kwargs) : undefined;
  let taken = 0;
  let missing: string | undefined;
  const bound = parameters.map((parameter) => {
    if (parameter === "**") return unused ?? new Map();
    if (parameter === "*") {
      const rest = args.slice(taken);
      taken = args.length;
      return rest;
    }
    let value = taken < args.length ? args[taken++] : undefined;
    const key = unused && parameter.replace("?", "");
    if (key && unused.has(key)) {
      if (value !== undefined) fail(`${name}() got two values for '${key}'`);
      value = unused.get(key);
      unused.delete(key);
    }
    if (value === undefined && !parameter.endsWith("?")) missing ??= parameter;
    return value;
  });
  if (taken < args.length) fail(`${name}() takes at most ${counted(taken, "argument")}, not ${args.length}`);
  if (unused && !parameters.includes("**")) {
    const known = parameters.map((parameter) => parameter.replace("?", ""));
    for (const key of unused.keys()) fail(`${name}() has no parameter '${key}'`, didYouMean(key, known));
  }
  if (missing) fail(`${name}() needs the argument '${missing}'`);
  return bound as Arguments<P>;
}

export function invoke(callee: Value, call: Call): Waitable<Value> {
  if (!(callee instanceof HostObject && callee.call)) return refuse(callee, `Cannot call ${typeName(callee)}`);
  step(call.site.budget);
  return callee.call(call);
}

/** Calls a function that was handed to a built-in one, such as the key of a sort. */
export function callBack(callee: Value, args: readonly Value[], { site }: Call): Value {
  const result = invoke(callee, { args, kwargs: NO_KEYWORDS, site });
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  return fail("A macro that is passed to a built-in function cannot run a query", "Call it in a for loop instead.");
}

export function asText(value: Value, what: string): string {
  return typeof value === "string" ? value : refuse(value, `${what} must be text, not ${typeName(value)}`);
}

export function asInteger(value: Value, what: string): number {
  const whole = intOf(value) ?? refuse(value, `${what} must be an integer, not ${typeName(value)}`);
  return typeof whole === "number" ? whole : fail(`${what} is too large`);
}

/** An integer argument that may be left out or be None. */
export function integerOr<T>(value: Value | undefined, what: string, fallback: T): number | T {
  return value === undefined || value === null ? fallback : asInteger(value, what);
}

export function textOr<T>(value: Value | undefined, what: string, fallback: T): string | T {
  return value === undefined || value === null ? fallback : asText(value, what);
}
