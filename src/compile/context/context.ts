import type { Place } from "../../base/faults.ts";
import type { Globals, Value, Waitable } from "../../jinja/index.ts";
import type { Package, Project, Values } from "../../project/project.ts";
import type { Invocation, Reference } from "../manifest.ts";
import type { Runtime } from "../runtime.ts";
import type { OwnTransaction } from "../transaction-control.ts";
import type { MacroLibrary } from "./macro-library.ts";
import type { RelationValue } from "./relation.ts";

/** What every render of one project shares. */
export interface Environment {
  readonly project: Project;
  readonly invocation: Invocation;
  readonly macros: MacroLibrary;
}

/** What is asked of an input besides all its rows. */
export type Reading =
  | { readonly kind: "stream"; readonly partitions?: Readonly<Record<string, string>> }
  | { readonly kind: "loaded_files" }
  | { readonly kind: "as_of"; readonly at: { readonly version: number } | { readonly timestamp: string } };

/** All that differs between a template's first render, which only takes notes, and its second. */
export interface Pass {
  readonly package: Package;
  /** Absent in the first render. */
  readonly live?: Live;
  readonly incremental: boolean;
  /** The node with dbt's field names, if the text belongs to one. */
  model(): Values | undefined;
  /** Its config with dbt's key names. */
  config(): Values;
  configure(values: Values, place: Place): void;
  self(): RelationValue | undefined;
  graph(): Value;
  input(reference: Reference, place: () => Place): RelationValue;
  read(input: RelationValue, reading: Reading, place: () => Place): Waitable<RelationValue>;
  /** Told of each macro that the node's own text calls. */
  noteMacro?(id: string): void;
  /** Told of each name that means nothing. */
  noteUnknown?(name: string): void;
  /** Told when a var that is not set is answered with None. */
  noteUnsetVar?(): void;
}

/** The warehouse, as the second render reaches it. */
export interface Live {
  readonly runtime: Runtime;
  /** Makes SQL from a template fit to run: file sources are read, and ephemeral models inlined. */
  complete(sql: string): Promise<string>;
  noteQuery(): void;
  readonly ownTransaction?: OwnTransaction;
}

/** The names that one render of one node can see. */
export interface Context extends Environment, Globals {
  readonly pass: Pass;
  /** A macro of one package, `dbt` among them. */
  macroIn(packageName: string, name: string): Value | undefined;
  /** A name as tsmodel defines it, whatever a macro overrides. */
  builtin(name: string): Value | undefined;
  /** What `statement()` stored, by name. */
  readonly results: Map<string, Value>;
}

/** Makes the values of some names, each on its first use in a render. */
export type Members = Readonly<Record<string, (context: Context) => Value | undefined>>;
