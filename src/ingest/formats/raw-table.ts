import { failed, type TsmodelError } from "../../base/faults.ts";
import { literalPattern } from "../../storage/location.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import type { Layout } from "../file-source.ts";

/** A column as a file has it. */
export interface Field {
  /** Empty if the file gives it none. */
  readonly name: string;
  /** Its value in a row of the table's scan. */
  readonly sql: string;
  /** The type that the file stores. Text formats have none. */
  readonly type?: string;
  /** A narrower type that the file says holds every value. If that is false, the cast to it fails. */
  readonly fits?: string;
  /** True in rows where the file holds a real number, which no decimal separator applies to. */
  readonly isNumber?: string;
  /** Its text is known to be in NFC already, which spares a costly step. */
  readonly composed?: boolean;
  /** The value as JSON, where the file is JSON. */
  readonly json?: string;
  /** The same, with each number that a DOUBLE cannot keep as text. */
  readonly exactJson?: string;
}

/** One file, opened so that DuckDB can scan it. */
export interface RawTable {
  readonly file: RawFile;
  /** What DuckDB reads: the file itself, or a decoded or repaired copy. */
  readonly path: string;
  /** None for a file with nothing in it. */
  readonly fields: readonly Field[];
  /** The cells of its last row, unless an option has settled whether that is a footer. */
  readonly lastRow?: readonly string[];
  /** The cells of a row that has too many, as JSON. */
  readonly malformed?: string;
  /** The file has the look of one from a place where 1.234 is a thousand and more. */
  readonly continental?: boolean;
  /** Equal for tables that one `scan` can read together. It defaults to the text of the scan. */
  readonly shape?: string;
  /** A SELECT over files of this table's shape. Its column `_file` counts them from 0. */
  scan(paths: readonly string[]): string;
  /** Where the scan's nth row is, counting from 1: "line 12". */
  locate(row: number): Promise<string>;
  /** For when DuckDB refuses the file: a mended copy, or an error that says what is wrong. */
  repair?(): Promise<RawTable>;
}

export interface RawFile {
  /** For messages, and for its extension. */
  readonly name: string;
  readonly path: string;
  /** Its text was seen to be in NFC. */
  readonly composed?: boolean;
}

export interface OpenOptions {
  readonly layout: Layout;
  /** Declared column names, which help to find the header. Without a header they name the columns. */
  readonly expected: readonly string[];
  readonly rescue: boolean;
  /** A list, struct or map is declared to hold exact numbers, which may be too long for a DOUBLE. */
  readonly nestedDecimals?: boolean;
  /** Rows of bare separators stay, as rows of nulls. */
  readonly keepBlankRows?: boolean;
  /** Outside the caller's transaction, so a statement may fail on it. */
  readonly probe: Connection;
  readonly signal?: AbortSignal;
  /** A path for a temporary file, which lives until the rows have been read. */
  scratchFile(): Promise<string>;
  warn(message: string): void;
}

export function pathList(paths: readonly string[]): string {
  return quoteValue(paths.map(literalPattern));
}

export function emptyTable(file: RawFile): RawTable {
  return { file, path: file.path, fields: [], scan: () => "select 0 as _file where false", locate: async () => "" };
}

export function fileError(file: RawFile, where: string | undefined, cause: string, hint?: string): TsmodelError {
  return failed(`${file.name}${where ? `, ${where}` : ""}: ${cause}`, hint === undefined ? {} : { hint });
}

/** A value from a file, short and free of control characters, for a message. */
export function shown(value: string): string {
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}...` : value);
}
