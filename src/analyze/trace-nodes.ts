import { columnNamed } from "../warehouse/column-names.ts";
import type { Column } from "../warehouse/connection.ts";
import { quoteName } from "../warehouse/sql-text.ts";
import type { ColumnId, NodeAnalysis, RowInput, ValueInput } from "./analysis.ts";
import type { Finding } from "./check/finding.ts";
import type { Sandbox } from "./check/sandbox.ts";
import { type ColumnLineage, traceSql } from "./lineage/trace-sql.ts";

export type NodeLineage = Pick<NodeAnalysis, "rowInputs" | "rowsUncertain"> & {
  readonly columns: readonly (Column & ColumnLineage)[];
};

/** Traces a node's stored columns to its parents': through its query, and through what its config does to the rows. */
export async function traceNode(sandbox: Sandbox, finding: Finding): Promise<NodeLineage> {
  const { node, queries } = finding;
  const plain = finding.columns.map((column) => ({ ...column, inputs: [] }));
  if (node.kind !== "model" && node.kind !== "snapshot" && node.kind !== "analysis")
    return { columns: plain, rowInputs: [] };
  if (queries.length === 0) {
    const uncertain =
      finding.faults.length > 0 ? "Its query does not bind." : (finding.unchecked ?? "It was not bound.");
    return { columns: plain.map((column) => ({ ...column, uncertain })), rowInputs: [], rowsUncertain: uncertain };
  }

  const own = new Map<string, ColumnLineage>();
  const rowInputs: RowInput[] = [];
  let rowsUncertain = finding.unsureText;
  for (const { sql, columns } of queries) {
    const traced = await traceSql(sql, columns, sandbox.binder, sandbox.findTable);
    for (const [index, { name }] of columns.entries()) {
      own.set(name.toLowerCase(), combined([own.get(name.toLowerCase()), traced.columns[index]]));
    }
    rowInputs.push(...traced.rowInputs);
    rowsUncertain ??= traced.rowsUncertain ?? (traced.open ? finding.gap : undefined);
  }

  /** What the query's columns that a piece of config SQL reads come from. */
  const behind = async (list: readonly string[]): Promise<ValueInput[]> => {
    if (list.length === 0) return [];
    const table = { node: "", columns: queries[0]?.columns ?? [] };
    const outputs = list.map((_, index) => ({ name: `c${index}`, type: "" }));
    const traced = await traceSql(
      `select ${list.map((sql) => `(${sql}\n)`).join(", ")} from t`,
      outputs,
      sandbox.binder,
      () => table,
    );
    return traced.columns
      .flatMap(({ inputs }) => inputs)
      .flatMap(({ column }) => own.get(column.toLowerCase())?.inputs ?? [])
      .map((input) => ({ ...input, kind: "derived" }));
  };
  const { expectations, unique_key, dedupe_by, snapshot, materialized } = node.config;
  const asSql = (name: string) => {
    const column = columnNamed(finding.columns, name);
    return column ? quoteName(column.name) : name;
  };
  const checks = (...actions: string[]) =>
    behind(expectations.filter(({ action }) => actions.includes(action)).map(({ check }) => check));
  const keys = snapshot || materialized === "incremental" || dedupe_by ? await behind(unique_key.map(asSql)) : [];
  const order = await behind(dedupe_by ? [`row_number() over (order by ${dedupe_by}\n)`] : []);
  const filters = [...(await checks("drop", "quarantine")), ...order];
  if (expectations.some(({ action }) => action === "flag")) {
    const flags = combined([own.get("dq_flags"), { inputs: await checks("flag") }]);
    const inputs = flags.inputs.map((input) => ({ ...input, kind: "derived" as const }));
    for (const name of ["dq_flags", "dq_valid"]) own.set(name, { ...flags, inputs });
  }
  if (snapshot) {
    const compared =
      snapshot.check_cols === "all" ? (queries[0]?.columns ?? []).map(({ name }) => name) : snapshot.check_cols;
    const updatedAt = await behind(snapshot.updated_at === undefined ? [] : [asSql(snapshot.updated_at)]);
    filters.push(...(snapshot.strategy === "check" ? await behind(compared.map(asSql)) : updatedAt));
    for (const [role, name] of Object.entries(snapshot.columnNames)) {
      const inputs = role === "dbt_scd_id" ? [...keys, ...updatedAt] : role === "dbt_is_deleted" ? keys : updatedAt;
      own.set(name.toLowerCase(), combined([{ inputs }]));
    }
  }
  rowInputs.push(
    ...filters.map((input) => ({ ...input, kind: "filter" as const })),
    ...keys.map((input) => ({ ...input, kind: "group" as const })),
  );

  // An incremental model's look at its own table adds no parent.
  const isParent = (input: ColumnId) => input.node !== node.id;
  const columns = finding.columns.map((column) => {
    const { inputs, uncertain = finding.unsureText } = own.get(column.name.toLowerCase()) ?? {
      inputs: [],
      uncertain: "A hook adds it.",
    };
    return { ...column, inputs: inputs.filter(isParent), ...(uncertain !== undefined && { uncertain }) };
  });
  const distinct = new Map(
    rowInputs.filter(isParent).map((input) => [JSON.stringify([input.node, input.column, input.kind]), input]),
  );
  return { columns, rowInputs: [...distinct.values()], ...(rowsUncertain !== undefined && { rowsUncertain }) };
}

function combined(parts: readonly (ColumnLineage | undefined)[]): ColumnLineage {
  const inputs = new Map<string, ValueInput>();
  for (const input of parts.flatMap((part) => part?.inputs ?? [])) {
    const key = JSON.stringify([input.node, input.column]);
    if (inputs.get(key)?.kind !== "derived") inputs.set(key, input);
  }
  return { inputs: [...inputs.values()], uncertain: parts.find((part) => part?.uncertain)?.uncertain };
}
