import type { NodeConfig } from "../../project/node-config.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import type { Column, Connection } from "../../warehouse/connection.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { contractColumns } from "../contract.ts";
import { brokenRulesSql, countBroken, enforce, flaggedSql, withFlagsSql } from "../expectations.ts";
import type { StoredNode } from "../nodes.ts";
import type { Checks } from "./job.ts";
import { keySql, repeatedKeys, sameKey } from "./keys.ts";
import type { Scratch } from "./scratch.ts";

/** They differ each time that the same file is read, so they never make two rows different. */
export const LOAD_STAMPS: readonly string[] = ["_ingested_at", "_load_id"];

/** The rows to write. Until it is staged it is a query that has not run, and that must run only once. */
export class Batch {
  #rows: number | undefined;
  #columns: readonly Column[] | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly scratch: Scratch,
    /** SQL that can follow FROM. */
    public from: string,
  ) {}

  async columns(): Promise<readonly Column[]> {
    this.#columns ??= await this.connection.describe(`select * from ${this.from}`);
    return this.#columns;
  }

  /** Makes `from` a table that can be read many times. Gives its number of rows. */
  async stage(): Promise<number> {
    if (this.#rows === undefined)
      ({ table: this.from, rows: this.#rows } = await this.scratch.create(`select * from ${this.from}`));
    return this.#rows;
  }

  /** Stages the rows, and takes out those whose `rowid` the query gives. */
  async remove(rowIds: (table: string) => string): Promise<void> {
    const rows = await this.stage();
    this.#rows = rows - (await this.connection.run(`delete from ${this.from} where rowid in (${rowIds(this.from)})`));
  }

  /** Goes on with the rows of a query over `from`. */
  derive(query: string): Batch {
    return new Batch(this.connection, this.scratch, `(${query})`);
  }
}

export interface CheckedBatch {
  readonly batch: Batch;
  /** The rows for the quarantine table, if the model has such a rule. */
  readonly quarantine?: Batch;
  readonly checks?: Checks;
}

/** Puts a model's rows through its rules in their order: fail, drop and quarantine; `dedupe_by`; flag; the contract. */
export async function checkBatch(connection: Connection, node: StoredNode, rows: Batch): Promise<CheckedBatch> {
  const { config } = node;
  const screened = await screen(connection, config, rows);
  const flagged = await count(connection, config, await dedupeAndFlag(config, screened.batch), screened.checks);
  let { batch } = flagged;
  if (node.kind === "model" && config.contract.enforced) {
    batch = batch.derive(`select ${await contractColumns(connection, node, await batch.columns())} from ${batch.from}`);
  }
  return { batch, quarantine: screened.quarantine, checks: flagged.checks };
}

async function screen(connection: Connection, config: NodeConfig, rows: Batch): Promise<CheckedBatch> {
  const rules = config.expectations.filter(({ action }) => action !== "flag");
  if (rules.length === 0) return { batch: rows };
  const marked = rows.derive(`select *, ${brokenRulesSql(rules)} as __broken from ${rows.from}`);
  const checked = await marked.stage();
  const columns = await marked.columns();
  const { counts, any, quarantined } = await countBroken(connection, marked.from, "__broken", checked, rules);
  const breaking = (names: string) =>
    `select * exclude (__broken) from (${withFlagsSql(marked.from, columns, "__broken", rules)} where list_has_any(__broken, ${names}))`;
  enforce(counts, breaking);
  const quarantining = rules.filter(({ action }) => action === "quarantine").map(({ name }) => name);
  return {
    batch: marked.derive(`select * exclude (__broken) from ${marked.from} where len(__broken) = 0`),
    ...(quarantining.length > 0 && { quarantine: marked.derive(breaking(quoteValue(quarantining))) }),
    checks: { counts, flagged: 0, quarantined, dropped: any - quarantined },
  };
}

function rankSql(keys: readonly string[], order: string): string {
  return `row_number() over (partition by ${keys.join(", ")} order by ${order}\n)`;
}

function flagRules({ expectations }: NodeConfig) {
  return expectations.filter(({ action }) => action === "flag");
}

async function dedupeAndFlag(config: NodeConfig, rows: Batch): Promise<Batch> {
  const { dedupe_by, unique_key } = config;
  const rules = flagRules(config);
  const flag = async (batch: Batch) =>
    rules.length === 0 ? batch : batch.derive(flaggedSql(batch.from, await batch.columns(), rules));
  if (dedupe_by === undefined || unique_key.length === 0) return flag(rows);
  const columns = await rows.columns();
  const keys = keySql(columns, unique_key);
  // Flagging first spares a copy of the rows, and comes to the same unless a rule looks at other rows or the order at flags.
  const tangled = rules.some(({ check }) => /\bover\b/i.test(check)) || /\bdq_(flags|valid)\b/i.test(dedupe_by);
  if (tangled || findColumn(columns, "rowid"))
    return flag(rows.derive(`select * from ${rows.from} qualify ${rankSql(keys, dedupe_by)} = 1`));
  const flagged = await flag(rows);
  // Only the keys that repeat are sorted.
  await flagged.remove(
    (table) => `select rowid from ${table} semi join (${repeatedKeys(table, keys)}) as repeated
      on ${sameKey(keys, "repeated")} qualify ${rankSql(keys, dedupe_by)} > 1`,
  );
  return flagged;
}

async function count(
  connection: Connection,
  config: NodeConfig,
  batch: Batch,
  earlier: Checks | undefined,
): Promise<CheckedBatch> {
  const rules = flagRules(config);
  if (rules.length === 0) return { batch, checks: earlier };
  const checked = await batch.stage();
  const own = await countBroken(connection, batch.from, "dq_flags", checked, rules);
  const counts = [...(earlier?.counts ?? []), ...own.counts];
  enforce(counts, (names) => `select * from ${batch.from} where list_has_any(dq_flags, ${names})`);
  return { batch, checks: { quarantined: 0, dropped: 0, ...earlier, counts, flagged: own.any } };
}
