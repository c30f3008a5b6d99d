import type { NodeConfig } from "../project/node-config.ts";
import type { CacheContext } from "../storage/cache.ts";
import type { Relation } from "../warehouse/sql-text.ts";

export interface PublishRequest {
  readonly name: string;
  readonly relation: Relation;
  readonly config: NodeConfig;
  readonly description?: string;
  readonly columns?: readonly { readonly name: string; readonly description?: string }[];
  readonly warehouseId: string;
  readonly generation: number;
  readonly build: number;
  readonly runId: string;
  /** Names the commit in the table's history, in place of `WRITE` or `MERGE`. */
  readonly operation?: "RESTORE";
  /** What later builds changed, or nothing when only an overwrite will do. */
  changesSince(build: number): Promise<Changes | undefined>;
  /** The run that made a build. It tells apart two copies of one warehouse, whose builds share their numbers. */
  runOf?(build: number): Promise<string | undefined>;
  readonly context: CacheContext;
}

export interface Changes {
  /** A SELECT of the model's columns, `_change_type` and `_build`. */
  readonly sql: string;
  readonly appendOnly: boolean;
}

/** A model's own column of such a name would be taken for that of its changes. */
export function hasLogColumn(columns: readonly { readonly name: string }[]): boolean {
  return columns.some(({ name }) => /^(_change_type|_build)$/i.test(name));
}

export interface PublishResult {
  /** The Delta version that holds this build's rows, also when nothing had to be written. */
  readonly version?: number;
  readonly mode: "overwrite" | "append" | "partitions" | "unchanged";
  /** How many rows were written. */
  readonly rows: number;
}
