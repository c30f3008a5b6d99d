import { invalid } from "../base/faults.ts";
import type { Connection } from "../warehouse/connection.ts";
import { quoteValue } from "../warehouse/sql-text.ts";
import type { Follows } from "./plan.ts";

/** What keeps a table's past versions: its published Delta log, or DuckLake's snapshots. */
export type HistoryStore = "delta" | "ducklake";

/** A point in a table's history. A time without an offset is in the target's zone. */
export type Moment = { readonly version: number } | { readonly timestamp: string };

/** One change to a table. A count is null where its writer left no record of it. */
export interface TableVersion {
  readonly version: number;
  /** In UTC, as ISO 8601. */
  readonly timestamp: string;
  /** Such as `WRITE`, `MERGE`, `OPTIMIZE` or `RESTORE`. */
  readonly operation: string;
  readonly rowsAdded: number | null;
  readonly rowsUpdated: number | null;
  readonly rowsRemoved: number | null;
  /** The run that wrote it, as in `_tsmodel.runs`; null for another engine's. */
  readonly runId: string | null;
}

export interface Scan {
  /** SQL that can follow FROM. */
  readonly sql: string;
  /** Lets go of the local copies of remote files. `sql` is no good afterwards. */
  release(): Promise<void>;
}

/** The versions of one table. */
export interface TableHistory {
  readonly store: HistoryStore;
  /** A folder, URL or table name, for people. */
  readonly location: string;
  /** Oldest first, and never empty. */
  readonly versions: readonly number[];
  describe(versions: readonly number[]): Promise<TableVersion[]>;
  /** The version that was the latest at an instant. */
  versionAt(time: Date): Promise<number>;
  read(version: number): Promise<Scan>;
  /** The build whose rows a Delta version holds, if it is known. */
  follows?(version: number): Promise<Follows | undefined>;
}

export async function versionOf(connection: Connection, history: TableHistory, at: Moment): Promise<number> {
  if ("timestamp" in at) return history.versionAt(await instantInTargetZone(connection, at.timestamp));
  if (Number.isSafeInteger(at.version) && at.version >= 0) return at.version;
  throw invalid(`A version is a whole number from 0 up, not ${at.version}.`);
}

export function beforeHistory(location: string, time: Date, startMs: number): Error {
  const [asked, start] = [time, new Date(startMs)].map((date) => date.toISOString());
  return invalid(`${location} has no version as of ${asked}: its history starts at ${start}.`);
}

/** DuckDB reads it, since only it knows the session's zone and its rules. */
async function instantInTargetZone(connection: Connection, text: string): Promise<Date> {
  // DuckDB would read 6/5/25 as a day in the year 6, and wants seconds before an offset.
  const full = text.trim().replace(/([T ]\d\d?:\d\d)(?=\s*[Z+-])/, "$1:00");
  const millis = /^\d{4}-/.test(full)
    ? await connection.value<number | null>(`select epoch_ms(try_cast(${quoteValue(full)} as timestamptz))`)
    : null;
  if (millis !== null) return new Date(millis);
  throw invalid(`"${text}" is not a time.`, { hint: "Write it as 2026-03-01, or as 2026-03-01T09:30:00Z." });
}
