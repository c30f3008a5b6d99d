import { failed, TsmodelError } from "../../base/faults.ts";
import { hasCustomMaterialization, runMaterialization } from "../../compile/run-macro.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { quoteName, quoteValue, relationSql } from "../../warehouse/sql-text.ts";
import { enforceConstraints } from "../contract.ts";
import { runHooks } from "../hooks.ts";
import { faultsOf } from "../locate-error.ts";
import type { Prepared } from "../prepare.ts";
import { writeIncrement } from "./incremental.ts";
import type { WriteJob, Written } from "./job.ts";
import { writeSnapshot } from "./snapshot.ts";
import { writeTable } from "./table.ts";
import { writeView } from "./view.ts";

/** DuckDB cannot commit these after an UPDATE or DELETE of the same table. */
const ALTERS = /\b(alter table|create (unique )?index)\b/i;

export interface Materialized extends Written {
  /** Post-hooks that have to wait for the commit. */
  readonly afterCommit?: () => Promise<unknown>;
}

/** Writes a node's relation, with its hooks around it, inside the caller's transaction. */
export async function materialize(planned: WriteJob, prepared: Prepared, window?: string): Promise<Materialized> {
  const { connection, node, workspace } = planned;
  const { manifest, catalog } = workspace;
  const { runtime, compiled } = prepared;
  if (compiled && node.kind !== "seed" && hasCustomMaterialization(manifest, node)) {
    await runMaterialization(manifest, node, compiled, runtime);
    return { kind: await catalog.lookUp(connection, node.relation), changed: true };
  }
  const { pre_hook, post_hook, sql_header, contract } = node.config;
  await runHooks(
    manifest,
    node,
    pre_hook.filter((hook) => hook.transaction),
    runtime,
  );
  const job =
    pre_hook.length === 0 ? planned : { ...planned, existing: await catalog.lookUp(connection, node.relation) };
  if (prepared.action === "increment" && job.existing !== "table") {
    throw failed("A pre-hook dropped the table that this model adds to.", {
      hint: "Use --full-refresh, or materialize it as a table.",
    });
  }
  if (sql_header !== undefined) await runHooks(manifest, node, [{ sql: sql_header, transaction: true }], runtime);
  const written = await write(job, prepared, window);
  if (node.kind === "model" && contract.enforced && written.kind === "table")
    await enforceConstraints(connection, node);
  if (prepared.action === "replace" && written.kind === "table" && node.config.written.indexes)
    await runHooks(manifest, node, [{ sql: "{% do create_indexes(this) %}", transaction: true }], runtime);

  const inside = post_hook.filter((hook) => hook.transaction);
  const heldBack = await runHooks(
    manifest,
    node,
    inside,
    runtime,
    prepared.action === "increment" ? ALTERS : undefined,
  );
  if (prepared.action === "replace") await persistDocs(job, written);
  const afterCommit = async () => {
    if (prepared.action === "increment") await persistDocs(job, written);
    try {
      await heldBack?.();
      const outside = post_hook.filter((hook) => !hook.transaction);
      await runHooks(manifest, node, outside, runtime);
    } catch (error) {
      const faults = faultsOf(error, node).map((fault) => ({
        ...fault,
        message: `The rows were committed, and then a post-hook failed: ${fault.message}`,
      }));
      throw new TsmodelError("failed", faults);
    }
  };
  // What a hook changed cannot be known.
  return { ...written, changed: written.changed || pre_hook.length + post_hook.length > 0, afterCommit };
}

async function write(
  job: WriteJob,
  { action, streams, runtime }: Prepared,
  window: string | undefined,
): Promise<Written> {
  const { materialized, snapshot } = job.node.config;
  if (snapshot) return writeSnapshot(job, snapshot);
  if (materialized === "view") return writeView(job);
  if (materialized === "external") return (await import("./external.ts")).writeExternal(job, runtime);
  if (action === "increment")
    return writeIncrement(job, {
      streamed: streams?.used ?? false,
      reloaded: streams?.reloaded ?? [],
      window,
      runtime,
    });
  return writeTable(job);
}

async function persistDocs({ connection, node }: WriteJob, { kind }: Written): Promise<void> {
  const { relation: ofRelation, columns: ofColumns } = node.config.persist_docs;
  const relation = relationSql(node.relation);
  if (ofRelation && node.description)
    await connection.run(`comment on ${kind} ${relation} is ${quoteValue(node.description)}`);
  for (const { name } of ofColumns ? await connection.describe(`from ${relation}`) : []) {
    const description = findColumn(node.columns, name)?.description;
    if (description)
      await connection.run(`comment on column ${relation}.${quoteName(name)} is ${quoteValue(description)}`);
  }
}
