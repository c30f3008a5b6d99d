import { type Fault, type Place, TsmodelError } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import { contractFaults, violations } from "../../build/contract.ts";
import { brokenRulesSql, flaggedSql, withFlagsSql } from "../../build/expectations.ts";
import { keySql } from "../../build/materialize/keys.ts";
import { firstVersionsSql } from "../../build/materialize/snapshot-versions.ts";
import type { ModelNode, SnapshotNode } from "../../compile/manifest.ts";
import { orderedSql } from "../../publish/row-order.ts";
import { findColumn, requireColumn } from "../../warehouse/column-names.ts";
import { emptySql } from "../../warehouse/column-types.ts";
import type { Column } from "../../warehouse/connection.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { relationSql } from "../../warehouse/sql-text.ts";
import type { Checking } from "./finding.ts";
import { attempt } from "./sandbox.ts";
import { classify, inWords } from "./sql-problems.ts";

export interface Stored {
  readonly columns: readonly Column[];
  /** Those of its quarantine table, if it has one. */
  readonly quarantine?: readonly Column[];
  readonly faults: readonly Fault[];
}

/** Binds what a build would do to the columns of a node's query, with the build's own SQL, and gives the columns that it would store. */
export async function checkRules(
  { sandbox: { connection }, manifest }: Checking,
  node: ModelNode | SnapshotNode,
  given: readonly Column[],
): Promise<Stored> {
  const { config } = node;
  const faults: Fault[] = [];
  let columns = given;
  const check = async <T>(subject: string, work: () => Promise<T> | T, place?: Place): Promise<T | undefined> => {
    const result = await attempt((async () => work())());
    if (!(result instanceof TsmodelError)) return result;
    const found = result instanceof SqlError ? [explain(subject, result, columns)] : result.faults;
    faults.push(...found.map((fault) => ({ place: place ?? placeOfKey(node, subject), ...fault })));
    return undefined;
  };
  const bind = (list: string, rest = "") => connection.describe(`select ${list}\n from ${emptySql(columns)} ${rest}`);

  for (const rule of config.expectations) {
    await check(`Expectation ${rule.name}`, () => bind(`*, ${brokenRulesSql([rule])}`), rule.place);
  }
  // The columns that rules add do not depend on their checks, so one that does not bind need not hide them.
  const rulesTo = (action: string) =>
    config.expectations.filter((rule) => rule.action === action).map((rule) => ({ ...rule, check: "true" }));
  const [flags, quarantines] = [rulesTo("flag"), rulesTo("quarantine")];
  const quarantine =
    quarantines.length === 0
      ? undefined
      : await check("expectations", () =>
          connection.describe(withFlagsSql(emptySql(columns), columns, brokenRulesSql(quarantines), quarantines)),
        );
  if (config.dedupe_by !== undefined)
    await check("dedupe_by", () => bind(`row_number() over (order by ${config.dedupe_by}\n)`));
  if (flags.length > 0) {
    columns =
      (await check("expectations", () => connection.describe(flaggedSql(emptySql(columns), columns, flags)))) ??
      columns;
  }

  const usesKey = node.kind === "snapshot" || config.materialized === "incremental" || config.dedupe_by !== undefined;
  const keyed =
    usesKey && config.unique_key.length > 0
      ? await check("unique_key", () => bind(keySql(columns, config.unique_key).join("\n, ")))
      : undefined;
  if (config.materialized === "incremental") {
    for (const name of config.merge_update_columns) {
      await check("merge_update_columns", () => requireColumn(columns, name, "merge_update_columns"));
    }
  }
  const { snapshot, event_time: eventTime } = config;
  if (snapshot) {
    for (const name of snapshot.check_cols === "all" ? [] : snapshot.check_cols) {
      await check("check_cols", () => requireColumn(columns, name, "check_cols"));
    }
    const [keys, { startedAt }] = [keyed ? config.unique_key : [], manifest.invocation];
    const versions = (own: typeof snapshot) => () =>
      connection.describe(firstVersionsSql(emptySql(columns), columns, own, keys, startedAt));
    columns =
      (await check("updated_at", versions(snapshot))) ??
      (await check("dbt_valid_to_current", versions({ ...snapshot, updated_at: undefined }))) ??
      columns;
  }
  if (eventTime !== undefined && !findColumn(columns, eventTime)) await check("event_time", () => bind(eventTime));
  if (config.materialized === "table" || config.materialized === "incremental") {
    const none = { partition_by: [], sort_by: [], zorder_by: [] };
    // Where nothing is published, `partition_by` may be another warehouse's, in a form of its own.
    for (const key of ["sort_by", "zorder_by", ...(config.publish ? (["partition_by"] as const) : [])] as const) {
      if (config[key].length === 0) continue;
      await check(key, () => orderedSql(connection, emptySql(columns), { ...none, [key]: config[key] }));
    }
  }

  if (node.kind === "model" && config.contract.enforced && config.materialized !== "ephemeral") {
    const broken = await contractFaults(connection, node, columns);
    faults.push(...broken);
    if (broken.length === 0) columns = node.columns.flatMap(({ name }) => findColumn(columns, name) ?? []);
    const own = node.columns.flatMap(({ constraints, place }) =>
      constraints.filter(({ type }) => type === "check").map((rule) => ({ rule, place })),
    );
    for (const { rule, place } of [
      ...own,
      ...node.constraints.map((rule) => ({ rule, place: node.propertiesPlace })),
    ]) {
      // A foreign key's other table need not have been bound yet.
      const sql = violations(emptySql(columns), rule.type === "foreign_key" ? { ...rule, type: "not_null" } : rule);
      if (sql) await check(`The contract's ${rule.name ?? rule.type}`, () => connection.describe(sql), place);
    }
  }
  return { columns, quarantine, faults };
}

/** Once the model's stand-in exists. A predicate may call it by any of the names that dbt's strategies give it. */
export async function checkPredicates(
  { sandbox }: Checking,
  node: ModelNode | SnapshotNode,
  columns: readonly Column[],
): Promise<Fault[]> {
  const table = relationSql(node.relation);
  const sides = `from ${table}, ${table} as DBT_INCREMENTAL_TARGET, ${table} as DBT_INTERNAL_DEST
    where exists (from ${table} as DBT_INTERNAL_SOURCE where`;
  const faults: Fault[] = [];
  for (const predicate of node.config.incremental_predicates) {
    const refused = await attempt(sandbox.connection.describe(`${sides} ${predicate}\n)`));
    if (!(refused instanceof SqlError)) continue;
    // DuckDB reports a missing `DBT_INTERNAL_SOURCE.a` as a table that the outer query lacks.
    const reason = refused.reason.replace(
      /Referenced table "DBT_INTERNAL_SOURCE" not found[\s\S]*/i,
      "DBT_INTERNAL_SOURCE has no such column.",
    );
    faults.push({
      ...explain("incremental_predicates", { reason }, columns),
      place: placeOfKey(node, "incremental_predicates"),
    });
  }
  return faults;
}

export function explain(
  subject: string,
  { reason }: Pick<SqlError, "reason">,
  columns: readonly Column[],
  kind = "model",
): Fault {
  const problem = classify(reason);
  if (problem.kind !== "column") {
    const { message, hint } = inWords(reason);
    return { message: `${subject} does not bind: ${message}`, hint };
  }
  const hint = didYouMean(
    problem.name,
    columns.map(({ name }) => name),
  );
  return { message: `${subject} names "${problem.name}", which is not a column of this ${kind}.`, hint };
}

/** The line of the node's own file that sets a config key, or else the YAML that describes the node. */
function placeOfKey(node: ModelNode | SnapshotNode, key: string): Place {
  const index = node.rawCode.split("\n").findIndex((line) => line.includes(key));
  return index < 0
    ? (node.propertiesPlace ?? node.place)
    : { file: node.place.file, line: (node.codeLine ?? 1) + index };
}
