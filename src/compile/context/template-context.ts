import { remembered } from "../../base/remembered.ts";
import {
  callValue,
  fromJs,
  type Globals,
  type HostObject,
  hostFunction,
  hostObject,
  type Value,
} from "../../jinja/index.ts";
import type { Project } from "../../project/project.ts";
import type { Invocation } from "../manifest.ts";
import { adapterMembers } from "./adapter.ts";
import { configMembers } from "./config.ts";
import type { Context, Environment, Members, Pass } from "./context.ts";
import { dbtMacros } from "./dbt-macros.ts";
import { dispatch } from "./dispatch.ts";
import { functionMembers } from "./functions.ts";
import { inputMembers } from "./inputs.ts";
import { DBT, type MacroLibrary, STANDARD } from "./macro-library.ts";
import { runMembers } from "./run-facts.ts";
import { statementMembers } from "./statements.ts";
import { variableMembers } from "./variables.ts";

const BUILTINS = new Map(
  Object.entries<Members[string]>({
    ...adapterMembers,
    ...configMembers,
    ...functionMembers,
    ...inputMembers,
    ...runMembers,
    ...statementMembers,
    ...variableMembers,
  }),
);
const NATIVE_MACROS = new Map(Object.entries(dbtMacros));

/**
 * Finds a name as dbt does: among the macros of the node's package, those of the project, the packages' names, dbt's
 * macros and the built-in functions. The standard macros come last, so that they never change what a name meant.
 */
export class TemplateContext implements Context {
  readonly project: Project;
  readonly invocation: Invocation;
  readonly macros: MacroLibrary;
  readonly lenient: boolean;
  readonly results = new Map<string, Value>();
  readonly #names: Map<string, Value | undefined>;
  readonly #made = new Map<string, Value | undefined>();
  #macroDepth = 0;

  constructor(
    environment: Environment,
    readonly pass: Pass,
    extras: Readonly<Record<string, Value>> = {},
  ) {
    this.project = environment.project;
    this.invocation = environment.invocation;
    this.macros = environment.macros;
    this.lenient = !pass.live;
    this.#names = new Map(Object.entries(extras));
  }

  lookup(name: string): Value | undefined {
    const value = this.#find(name);
    if (value === undefined && this.#macroDepth === 0) this.pass.noteUnknown?.(name);
    return value;
  }

  names(): string[] {
    const owners = [this.pass.package.name, this.project.name, STANDARD, DBT];
    return [
      ...BUILTINS.keys(),
      ...NATIVE_MACROS.keys(),
      ...owners,
      ...this.project.packages.map(({ name }) => name),
      ...owners.flatMap((owner) => this.macros.names(owner)),
    ].map((name) => name.replace(/^(default|duckdb)__/, ""));
  }

  builtin(name: string): Value | undefined {
    return remembered(this.#made, name, () => BUILTINS.get(name)?.(this));
  }

  macroIn(packageName: string, name: string): Value | undefined {
    return remembered(this.#made, `${packageName}.${name}`, () => {
      const macro = packageName === DBT ? this.#dbtMacro(name) : this.#bind(packageName, name);
      if (!macro) return undefined;
      const overridden = this.#override(`${packageName}.${name}`) ?? (packageName === DBT && this.#override(name));
      return overridden || this.#watched(macro, `macro.${packageName}.${name}`);
    });
  }

  #find(name: string): Value | undefined {
    return remembered(this.#names, name, () => {
      const value =
        this.#override(name) ??
        this.macroIn(this.pass.package.name, name) ??
        this.macroIn(this.project.name, name) ??
        this.#namespace(name) ??
        this.macroIn(DBT, name) ??
        this.builtin(name);
      // None is a value, so `??` would pass it by.
      return value === undefined ? this.macroIn(STANDARD, name) : value;
    });
  }

  #namespace(name: string): Value | undefined {
    if (name === "builtins") return hostObject(name, (member) => this.builtin(member));
    if (name === "context") return namespace(name, (member) => this.#find(member));
    // A project may be named like a function, and must not hide it.
    if (!this.macros.hasPackage(name) || BUILTINS.has(name)) return undefined;
    return namespace(name, (member) => this.macroIn(name, member));
  }

  #bind(packageName: string, name: string): HostObject | undefined {
    const definition = this.macros.find(packageName, name);
    if (!definition) return undefined;
    // A package's macros may call each other by their bare names, from any node.
    const globals: Globals = {
      lenient: this.lenient,
      names: () => this.names(),
      lookup: (wanted) => {
        const value = this.#find(wanted);
        return value === undefined ? this.macroIn(packageName, wanted) : value;
      },
    };
    return definition.bind(globals);
  }

  /** Whatever has an implementation in the `dbt` namespace can also be called by its bare name, which dispatches. */
  #dbtMacro(name: string): HostObject | undefined {
    const own = (wanted: string) => NATIVE_MACROS.get(wanted)?.(this) ?? this.#bind(DBT, wanted);
    const macro = own(name) ?? (name.startsWith("default__") ? own(name.replace("default", "duckdb")) : undefined);
    if (macro || !(own(`default__${name}`) ?? own(`duckdb__${name}`))) return macro;
    return hostFunction(name, (call) => {
      const kwargs = call.caller ? new Map([...call.kwargs, ["caller", call.caller]]) : call.kwargs;
      return callValue(dispatch(this, name, DBT), call.args, kwargs, call);
    });
  }

  /** A unit test's stand-in for a macro. */
  #override(name: string): HostObject | undefined {
    const overrides = this.pass.live?.runtime.overrides?.macros;
    if (!overrides || !Object.hasOwn(overrides, name)) return undefined;
    return hostFunction(name, () => fromJs(overrides[name]));
  }

  /** Only the first render watches calls. It never waits, so a counter is enough to tell the outermost. */
  #watched(macro: HostObject, id: string): HostObject {
    if (!this.pass.noteMacro) return macro;
    return hostFunction(id.slice(id.lastIndexOf(".") + 1), (call) => {
      if (this.#macroDepth++ === 0) this.pass.noteMacro?.(id);
      try {
        return macro.call?.(call);
      } finally {
        this.#macroDepth--;
      }
    });
  }
}

/** A package or the whole context, which packages also treat as a dict: `context.get("my_macro")`. */
function namespace(name: string, find: (member: string) => Value | undefined): HostObject {
  const get = hostFunction("get", ({ args: [key, fallback = null] }) =>
    typeof key === "string" ? (find(key) ?? fallback) : fallback,
  );
  return Object.assign(
    hostObject(name, (member) => (member === "get" ? get : find(member))),
    {
      item: (key: Value) => (typeof key === "string" ? find(key) : undefined),
      contains: (key: Value) => typeof key === "string" && find(key) !== undefined,
    },
  );
}
