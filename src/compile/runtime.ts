import type { PlaceWithText } from "../base/faults.ts";
import type { Connection } from "../warehouse/connection.ts";
import type { ModelNode, Overrides, SeedNode, SnapshotNode, SourceNode } from "./manifest.ts";

/** A node that `ref()` or `source()` can name. */
export type InputNode = ModelNode | SeedNode | SnapshotNode | SourceNode;

/**
 * What a template gets from whoever renders it for the second time: a build, a test, `check` or a query.
 * Each method that gives SQL gives something that can follow FROM.
 */
export interface Runtime {
  /** For `run_query`, `statement` and `adapter`. During a build it is inside the model's transaction. */
  readonly connection: Connection;
  /** The answer to `is_incremental()`. */
  readonly incremental: boolean;
  /** SQL to stand for an input in place of its own relation: fixtures, `--defer`, a microbatch's window. Asked for ephemeral models too. */
  substitute?(node: InputNode): string | undefined;
  /** SQL to stand for `this`. */
  readonly self?: string;
  /** All the rows of a file source that `substitute` left alone. */
  readFiles(source: SourceNode): Promise<string>;
  /** `stream(input)`. It alone is called: the `source()` inside it must not cause a `readFiles`. */
  stream(input: InputNode, partitions?: Readonly<Record<string, string>>): Promise<string>;
  loadedFiles(model: ModelNode): Promise<string>;
  asOf(input: InputNode, at: { readonly version: number } | { readonly timestamp: string }): Promise<string>;
  /** `log(..., info=true)`, `print` and `exceptions.warn`. */
  log(message: string, level: "info" | "warning"): void;
  readonly overrides?: Overrides;
  /** `model.batch`. */
  readonly batch?: { readonly id: string; readonly start: Date; readonly end: Date };
  /** `selected_resources`. */
  readonly selected?: readonly string[];
}

export interface CompiledSql {
  /** One query, with its ephemeral parents inlined as CTEs. */
  readonly sql: string;
  /** The template's line that produced the character at `offset`: in this node's file, or an inlined parent's. */
  placeAt(offset: number): PlaceWithText;
  /** The template ran SQL of its own (`run_query`, `statement`), so `sql` does not tell all that it does. */
  readonly ranQueries: boolean;
}
