import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Kysely, sql } from "kysely";
import { invalid } from "../base/faults.ts";
import type { Manifest } from "../compile/manifest.ts";
import { type Relation, relationLabel } from "../warehouse/sql-text.ts";
import { memoryTarget, type Target } from "../warehouse/target.ts";
import { type OpenOptions, Warehouse } from "../warehouse/warehouse.ts";
import { clientDialect, type FindRelation, outsideState } from "./dialect.ts";
import { WarehouseDriver } from "./driver.ts";
import { namedTables } from "./named-tables.ts";

const LOCK_TIMEOUT_SECONDS = 30;

/** A client on a project's target, to which each model goes by its name. */
export async function openProjectClient<Database>(manifest: Manifest, options: OpenOptions): Promise<Kysely<Database>> {
  const { target, secrets } = manifest.project;
  const tables = namedTables(manifest);
  const findRelation = (name: string) => {
    const node = tables.get(name);
    if (node?.config.materialized !== "ephemeral") return node?.relation;
    throw invalid(`The model ${name} is ephemeral, so there is nothing to query.`, { hint: "Make it a view." });
  };
  const warehouse = await openExisting(target, options);
  return clientOf(warehouse, findRelation, (error) => secrets.redactError(error));
}

/** A client on a DuckDB file alone, where a name is found in whichever schema has it. */
export async function openFileClient<Database>(file: string, options: OpenOptions): Promise<Kysely<Database>> {
  const target = memoryTarget({ path: resolve(file), lockTimeoutSeconds: LOCK_TIMEOUT_SECONDS });
  const warehouse = await openExisting(target, options);
  const relations = await warehouse.withConnection((connection) =>
    connection.query<Relation>(`
      select table_schema as schema, table_name as name from information_schema.tables
      where table_catalog = current_database() and ${outsideState("table_schema")} order by all`),
  );
  const findRelation = (name: string) => {
    const found = relations.filter((relation) => relation.name.toLowerCase() === name.toLowerCase());
    if (found.length < 2) return found[0];
    throw invalid(`"${name}" could be ${found.map(relationLabel).join(" or ")}.`, { hint: "Use `db.withSchema()`." });
  };
  return clientOf(warehouse, findRelation, (error) => error);
}

function openExisting(target: Target, options: OpenOptions): Promise<Warehouse> {
  if (target.type === "duckdb" && target.path !== ":memory:" && !existsSync(target.path)) {
    throw invalid(`There is no warehouse at ${target.path}.`, { hint: "Build the project first." });
  }
  return Warehouse.open(target, options);
}

async function clientOf<Database>(
  warehouse: Warehouse,
  findRelation: FindRelation,
  redact: (error: unknown) => unknown,
): Promise<Kysely<Database>> {
  const db = new Kysely<Database>({ dialect: clientDialect(new WarehouseDriver(warehouse, redact), findRelation) });
  try {
    // Kysely destroys only a driver that it has used, and an unused client must let go of the database too.
    await sql`select 1`.execute(db);
  } catch (error) {
    await warehouse.close();
    throw error;
  }
  return db;
}
