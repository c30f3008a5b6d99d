import { lineOf } from "../base/faults.ts";
import { fromJs, hasJinja, render, type Value } from "../jinja/index.ts";
import { parseInline, placing } from "./context/inline-text.ts";
import { nodeJson } from "./json/node-json.ts";
import type { Manifest, Node, OperationNode, SqlNode } from "./manifest.ts";
import type { CompiledSql, Runtime } from "./runtime.ts";
import { Rendering } from "./second-pass/rendering.ts";
import { hasStatement, withoutTransactionControl } from "./transaction-control.ts";

export { findMacro, hasCustomMaterialization, runMacro } from "./run-macro.ts";

/** A node's query, now that its turn has come. */
export async function renderNode(manifest: Manifest, node: SqlNode, runtime: Runtime): Promise<CompiledSql> {
  const rendering = new Rendering(manifest, runtime, node);
  return rendering.query(await rendering.code(node));
}

/**
 * Renders a hook in its node's context, or a query in the project's. A hook loses any `begin` and `commit`;
 * `sql` is empty when nothing is left to run.
 */
export async function renderText(
  manifest: Manifest,
  text: string,
  runtime: Runtime,
  node?: Node,
): Promise<CompiledSql> {
  const rendering = new Rendering(manifest, runtime, node);
  const place = node?.place ?? { file: "query" };
  const rendered = await placing(
    () => (hasJinja(text) ? render(parseInline(text), rendering.context(node)) : undefined),
    () => place,
    node?.name,
  );
  const compiled = await rendering.statements({
    sql: rendered?.text ?? text,
    placeAt(offset) {
      const line = rendered?.lineAt(offset) ?? text.slice(0, offset).split("\n").length;
      return { ...(node ? place : { ...place, line }), excerpt: lineOf(text, line) };
    },
  });
  return node ? runnable(compiled) : compiled;
}

/** How one node of the run ended, for `results` in `on-run-end`. */
interface OperationResult {
  readonly id: string;
  readonly status: string;
  readonly message?: string | null;
  readonly failures?: number | null;
  readonly seconds: number;
  readonly rows?: number | null;
}

/** Renders an `on-run-start` or `on-run-end` hook. `sql` is empty when nothing is left to run. */
export async function renderOperation(
  manifest: Manifest,
  node: OperationNode,
  runtime: Runtime,
  results: readonly OperationResult[],
): Promise<CompiledSql> {
  const rendering = new Rendering(manifest, runtime, node);
  const extras = manifest.operations.start.includes(node) ? {} : runSummary(manifest, results);
  return runnable(await rendering.statements(await rendering.code(node, extras)));
}

function runnable(compiled: CompiledSql): CompiledSql {
  const sql = withoutTransactionControl(compiled.sql);
  return { ...compiled, sql: hasStatement(sql) ? sql : "" };
}

function runSummary({ project, nodes }: Manifest, results: readonly OperationResult[]): Record<string, Value> {
  const schemas = new Map<string, readonly [string, string]>();
  const described = results.flatMap(({ id, status, message = null, failures = null, seconds, rows = null }) => {
    const node = nodes.get(id);
    if (!node) return [];
    if ("relation" in node && node.kind !== "test" && (status === "success" || status === "reused")) {
      const { database = project.target.database, schema } = node.relation;
      schemas.set(`${database}.${schema}`, [database, schema]);
    }
    return {
      node: nodeJson(project, node),
      status,
      message,
      failures,
      execution_time: seconds,
      thread_id: "MainThread",
      timing: [],
      adapter_response: { _message: message, ...(rows !== null && { rows_affected: rows }) },
    };
  });
  return {
    results: fromJs(described),
    schemas: [...new Set([...schemas.values()].map(([, schema]) => schema))],
    database_schemas: fromJs([...schemas.values()]),
  };
}
