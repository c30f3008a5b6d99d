import { randomUUID } from "node:crypto";
import { invalid } from "../../base/faults.ts";
import type { Catalog } from "../../warehouse/catalog.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { insertRows } from "./insert-rows.ts";
import { STATE_SCHEMA, STATE_TABLES, schemaStatements, stateTable } from "./schema.ts";

/** Raise it with any change that an older program would misread, and migrate older state where it is opened. */
export const FORMAT_VERSION = 1;

export interface StateMeta {
  /** Tells this warehouse from any other, a rebuilt one included. */
  readonly warehouseId: string;
  /** Changes when users' own SQL may have written to any table, which voids every proof of reuse. */
  readonly epoch: string;
}

/** The state's own facts, or nothing where no run has written yet. State from a newer program is refused. */
export async function readMeta(connection: Connection, catalog: Catalog): Promise<StateMeta | undefined> {
  if (!catalog.has(stateTable("meta"))) return undefined;
  const { rows } = await connection.read(`select key, value from ${stateTable("meta")}`);
  const meta = new Map(rows as [string, string][]);
  const version = Number(meta.get("format_version"));
  if (!(version <= FORMAT_VERSION)) {
    throw invalid(
      `This warehouse's state has format ${meta.get("format_version")}, and this tsmodel reads up to ${FORMAT_VERSION}.`,
      {
        hint: "A newer tsmodel wrote it. Upgrade tsmodel; nothing was changed.",
      },
    );
  }
  return { warehouseId: meta.get("warehouse_id") ?? "", epoch: meta.get("epoch") ?? "" };
}

export async function createState(connection: Connection, catalog: Catalog): Promise<StateMeta> {
  const meta = { warehouseId: randomUUID(), epoch: randomUUID() };
  const rows = [
    { key: "format_version", value: String(FORMAT_VERSION) },
    { key: "warehouse_id", value: meta.warehouseId },
    { key: "epoch", value: meta.epoch },
  ];
  await connection.transaction(() => connection.run([...schemaStatements(), ...insertRows("meta", rows)].join(";")));
  for (const name of STATE_TABLES) catalog.set({ schema: STATE_SCHEMA, name }, "table");
  return meta;
}

export async function newEpoch(connection: Connection): Promise<void> {
  await connection.run(`update ${stateTable("meta")} set value = ${quoteValue(randomUUID())} where key = 'epoch'`);
}
