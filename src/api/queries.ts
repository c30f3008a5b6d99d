import { failed, invalid } from "../base/faults.ts";
import { listed } from "../base/wording.ts";
import { withInputs } from "../build/inputs/node-inputs.ts";
import { located } from "../build/locate-error.ts";
import { seedQuery } from "../build/materialize/seed.ts";
import { asStored, inputsOf } from "../build/nodes.ts";
import { wouldIncrement } from "../build/preview.ts";
import type { SeedNode, SourceNode, SqlNode } from "../compile/manifest.ts";
import { renderNode, renderText } from "../compile/render-node.ts";
import type { Cell } from "../warehouse/cells.ts";
import type { Column, Connection } from "../warehouse/connection.ts";
import { relationSql, sqlTokens } from "../warehouse/sql-text.ts";
import { writingVerb } from "../warehouse/writing-statement.ts";
import type { QueryOptions, QueryResult } from "./inspect.ts";
import type { SelectOptions } from "./run-options.ts";
import { select } from "./selection.ts";
import { loadManifest, type Session, withRecordedSession, withSession } from "./session.ts";

export async function runQuery(sql: string, options: QueryOptions): Promise<QueryResult> {
  const manifest = await loadManifest(options, "query");
  const work = (session: Session) =>
    withInputs(session, session.connection, async (inputs) => {
      const compiled = await renderText(manifest, sql, inputs.runtime());
      if (sqlTokens(compiled.sql).every(({ text }) => text === ";")) throw invalid("The query is empty.");
      const writing = writingVerb(compiled.sql);
      if (writing !== undefined && !options.write) {
        throw failed(`Queries are read-only, and ${writing} writes.`, { hint: "Add --write to let it." });
      }
      return located(compiled, undefined, () => firstRows(session.connection, compiled.sql, options.limit));
    });
  if (!options.write) return withSession(manifest, { ...options, readOnly: true }, work);
  return withRecordedSession(manifest, options, { arguments: { sql }, writesAnywhere: true }, work);
}

export async function showNode(options: SelectOptions & Pick<QueryOptions, "limit">): Promise<QueryResult> {
  const manifest = await loadManifest(options, "show");
  const direct = { ...options, indirectSelection: "empty" } as const;
  const selection = select(manifest, direct, ["seed", "snapshot", "model", "test", "analysis", "source"]);
  // `+orders` means orders alone where its only parents are sources.
  const built = selection.nodes.filter(({ kind }) => kind !== "source");
  const nodes = (built.length > 0 ? built : selection.nodes) as (SqlNode | SeedNode | SourceNode)[];
  const [node, ...others] = nodes;
  if (node === undefined || others.length > 0) {
    const names = nodes.map(({ name }) => name);
    throw invalid(`show takes one node, and ${node ? `this selects ${listed(names)}` : "this selects none"}.`);
  }
  return withSession(manifest, { ...options, readOnly: true }, (session) => {
    const { workspace, connection } = session;
    const reader = { ...session, deferred: selection.deferred(workspace.catalog) };
    const unbuilt = inputsOf(manifest, node)
      .flatMap((input) => asStored(input) ?? [])
      .filter(({ id, relation }) => !workspace.catalog.kindOf(relation) && !reader.deferred?.has(id));
    if (unbuilt.length > 0) {
      throw failed(`${node.name} reads ${listed(unbuilt.map(({ name }) => name))}, not built yet.`, {
        hint: `tsmodel run --select +${node.name}`,
      });
    }
    return withInputs(reader, connection, async (inputs) => {
      if (node.kind === "seed")
        return firstRows(connection, await seedQuery(workspace, connection, node, inputs.files), options.limit);
      if (node.kind === "source") {
        const rows = node.files ? await inputs.allFiles(node) : (node.externalSql ?? relationSql(node.relation));
        return firstRows(connection, `from ${rows}`, options.limit);
      }
      const compiled = await renderNode(manifest, node, inputs.runtime({ incremental: wouldIncrement(reader, node) }));
      return located(compiled, node, () => firstRows(connection, compiled.sql, options.limit));
    });
  });
}

async function firstRows(connection: Connection, sql: string, limit = Infinity): Promise<QueryResult> {
  let columns: readonly Column[] = [];
  const rows: (readonly Cell[])[] = [];
  for await (const part of connection.stream(sql)) {
    columns = part.columns;
    rows.push(...part.rows);
    if (rows.length > limit) break;
  }
  return { columns, rows: rows.slice(0, limit), truncated: rows.length > limit };
}
