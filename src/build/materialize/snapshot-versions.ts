import type { SnapshotConfig } from "../../project/node-config.ts";
import { columnNamed } from "../../warehouse/column-names.ts";
import type { Column } from "../../warehouse/connection.ts";
import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import { keySql } from "./keys.ts";

/** The times of a version, each as SQL over its row. */
export interface VersionTimes {
  readonly updatedAt: string;
  readonly validFrom: string;
  /** With the key, it makes `dbt_scd_id`. */
  readonly identity: string;
}

/** The run's clock as a plain timestamp in the connection's zone. */
export function clockSql(startedAt: Date): string {
  return `${quoteValue(startedAt)}::timestamp`;
}

/** A column as something that sorts by time, which text does not. */
export function timeSql({ name, type }: Column): string {
  return type === "VARCHAR" ? `${quoteName(name)}::timestamptz::timestamp` : quoteName(name);
}

export function updatedAtSql({ updated_at }: SnapshotConfig, columns: readonly Column[], startedAt: Date): string {
  if (updated_at === undefined) return clockSql(startedAt);
  const column = columnNamed(columns, updated_at);
  return column ? timeSql(column) : `(${updated_at}\n)`;
}

/** A query for the rows of `from` as open versions, with the columns that a snapshot adds. */
export function versionsSql(
  from: string,
  config: SnapshotConfig,
  keys: readonly string[],
  { updatedAt, validFrom, identity }: VersionTimes,
  deleted = false,
): string {
  const named = (column: keyof SnapshotConfig["columnNames"]) => quoteName(config.columnNames[column]);
  const id = [...keys, identity].map((part) => `coalesce((${part})::varchar, '')`).join(" || '|' || ");
  const open = `coalesce(nullif(${validFrom}, ${validFrom}), ${config.dbt_valid_to_current ?? "null"})`;
  const marker =
    config.hard_deletes === "new_record" ? `, '${deleted ? "True" : "False"}' as ${named("dbt_is_deleted")}` : "";
  return `select *, md5(${id}) as ${named("dbt_scd_id")}, ${updatedAt} as ${named("dbt_updated_at")},
    ${validFrom} as ${named("dbt_valid_from")}, ${open} as ${named("dbt_valid_to")}${marker} from ${from}`;
}

/** The first versions of a snapshot's rows; also what `check` binds. */
export function firstVersionsSql(
  from: string,
  columns: readonly Column[],
  config: SnapshotConfig,
  uniqueKey: readonly string[],
  startedAt: Date,
): string {
  const time = updatedAtSql(config, columns, startedAt);
  return versionsSql(from, config, keySql(columns, uniqueKey), { updatedAt: time, validFrom: time, identity: time });
}
