import type { Column, Connection } from "../../warehouse/connection.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { stateTable } from "./schema.ts";

/** One committed write of a relation. */
export interface Build {
  /** `Catalog.key` of the relation. */
  readonly relation: string;
  readonly uniqueId: string;
  /** Counts from 1. */
  readonly build: number;
  /** Rises when stored rows were replaced rather than added to: by a reload, a restore or a full refresh. */
  readonly generation: number;
  /** The latest build that changed anything. */
  readonly changedIn: number;
  readonly materialized: string;
  readonly rows: number | null;
  /** A digest of the SQL, config and inputs; null where those do not explain the rows. */
  readonly fingerprint: string | null;
  readonly details: BuildDetails;
}

export interface BuildDetails {
  /** Of the compiled SQL. */
  readonly sqlHash?: string;
  /** A view's: the keys of the relations that it reads, null for one that is not tracked. */
  readonly reads?: readonly (string | null)[];
  /** A view's: the digest of each file source that it has a stored copy of. */
  readonly copies?: Readonly<Record<string, string>>;
  /** An incremental model's: a digest of its text, with the ephemeral models and macros in it. */
  readonly code?: string;
  /** Its checkpoint tells which inputs its rows came from. */
  readonly streams?: boolean;
  /** The columns that each streamed file source has had so far. */
  readonly sourceColumns?: Readonly<Record<string, readonly Column[]>>;
  readonly quarantine?: boolean;
  /** A restore's: the generation of the build that it brought back. */
  readonly restoredGeneration?: number;
  /** The last time that another program may have changed it unseen. What read it before then proves nothing. */
  readonly doubtedIn?: number;
  /** How to find the rows that this build changed; absent when only the whole table will do. */
  readonly changes?: "logged" | { readonly loadIds: readonly number[] };
  /** In place of `changes`: they are logged, but for the inserted rows, which have these stamps. */
  readonly stamped?: Stamps & { readonly rows: number };
}

/** Values of one column that no row of the table had before a build. */
export interface Stamps {
  readonly column: Column;
  readonly values: readonly string[];
}

/** A build as `build_log` holds it. */
interface BuildRecord {
  readonly unique_id: string;
  readonly generation: number;
  readonly changed_in: number;
  readonly run_id: string;
  readonly built_at: Date | string;
  readonly materialized: string;
  readonly rows_written: number | null;
  readonly fingerprint: string | null;
  readonly details: BuildDetails;
}

async function readBuilds(connection: Connection, query: string): Promise<Build[]> {
  const { rows } = await connection.read(query);
  return (rows as [string, number, string][]).map(([relation, build, text]) => {
    const record = JSON.parse(text) as BuildRecord;
    const { unique_id: uniqueId, generation, changed_in: changedIn, materialized, fingerprint, details } = record;
    const rows = record.rows_written;
    return { relation, uniqueId, build, generation, changedIn, materialized, rows, fingerprint, details };
  });
}

export async function latestBuilds(connection: Connection): Promise<Map<string, Build>> {
  const builds = await readBuilds(
    connection,
    `select relation, max(build), arg_max(record, build) from ${stateTable("build_log")} group by relation`,
  );
  return new Map(builds.map((build) => [build.relation, build]));
}

/** A relation's builds from `first` on, oldest first. */
export function buildsFrom(connection: Connection, relation: string, first: number): Promise<Build[]> {
  return readBuilds(
    connection,
    `select relation, build, record from ${stateTable("build_log")}
     where relation = ${quoteValue(relation)} and build >= ${first} order by build`,
  );
}

/** `content` is a query for a digest of what the relation now holds. */
export function recordBuild(build: Build, runId: string, content = "select null"): string[] {
  const record: BuildRecord = {
    unique_id: build.uniqueId,
    generation: build.generation,
    changed_in: build.changedIn,
    run_id: runId,
    built_at: new Date(),
    materialized: build.materialized,
    rows_written: build.rows,
    fingerprint: build.fingerprint,
    details: build.details,
  };
  const values = [build.relation, build.build, JSON.stringify(record)].map((value) => quoteValue(value));
  return [`insert into ${stateTable("build_log")} select ${values.join(", ")}, * from (${content})`];
}
