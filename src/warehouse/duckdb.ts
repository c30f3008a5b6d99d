import { existsSync, mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf } from "../base/faults.ts";
import type { Connection } from "./connection.ts";
import type { Capabilities, Engine } from "./engine.ts";
import { quoteName, quoteValue } from "./sql-text.ts";
import type { DuckDbTarget } from "./target.ts";

const HEADER_BYTES = 3 * 4096;

const DUCKDB_CAPABILITIES: Capabilities = {
  exclusive: true,
  timeTravel: false,
  parallelDdl: true,
  localTemp: true,
  partitions: false,
  allTypes: true,
};

export function duckDbEngine({ path, database }: DuckDbTarget): Engine {
  const file = path === ":memory:" ? undefined : path;
  return {
    file,
    extensions: [],
    async attach(connection, readOnly) {
      if (file === undefined || (readOnly && !existsSync(file))) return attachEmpty(connection, database);
      if (!readOnly) mkdirSync(dirname(file), { recursive: true });
      const options = readOnly ? "type duckdb, read_only" : "type duckdb";
      const attach = () => connection.run(`attach ${quoteValue(file)} as ${quoteName(database)} (${options})`);
      try {
        await attach();
      } catch (error) {
        if (!/not a valid DuckDB|not read (enough|all) bytes/.test(messageOf(error)) || !isStub(file)) throw error;
        if (readOnly) return attachEmpty(connection, database);
        rmSync(file);
        await attach();
      }
      return DUCKDB_CAPABILITIES;
    },
  };
}

/** Whether a crash or a full disk cut a new database short within its headers, before it could hold anything. */
function isStub(file: string): boolean {
  const { size } = statSync(file);
  if (size >= HEADER_BYTES || existsSync(`${file}.wal`)) return false;
  return size === 0 || readFileSync(file).toString("latin1", 8, 12) === "DUCK";
}

/** Reading must not create a warehouse: one that is not there yet reads as an empty one. */
export async function attachEmpty(connection: Connection, database: string): Promise<Capabilities> {
  await connection.run(`attach if not exists ':memory:' as ${quoteName(database)}`);
  return DUCKDB_CAPABILITIES;
}
