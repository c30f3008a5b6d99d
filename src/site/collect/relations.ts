import { TsmodelError } from "../../base/faults.ts";
import { asStored, quarantineOf, type StoredNode } from "../../build/nodes.ts";
import type { Node } from "../../compile/manifest.ts";
import { historyStores, withHistory } from "../../publish/as-of.ts";
import type { Column } from "../../warehouse/connection.ts";
import { type Relation, relationSql } from "../../warehouse/sql-text.ts";
import type { Profile, SiteNode, Tally, ValueTable, Version } from "../site-data.ts";
import { Answers } from "./answers.ts";
import { FEW_ROWS, profileSql, toProfiles } from "./profile.ts";
import type { Reader } from "./reader.ts";
import { fieldType, shortValue } from "./values.ts";

/** What the warehouse holds for a node. */
export interface Stored extends Pick<SiteNode, "rows" | "sample" | "quarantine" | "versions"> {
  readonly relation: Relation;
  readonly kind: "table" | "view";
  readonly columns: readonly (Column & { readonly profile?: Profile })[];
}

const VERSIONS = 20;

export function relationOf(node: Node): Relation | undefined {
  if (node.kind === "source") return node.files || node.externalSql ? undefined : node.relation;
  return asStored(node)?.relation;
}

interface Built extends Pick<Stored, "relation" | "kind"> {
  readonly node: Node;
}

/** By node id, for the nodes that are built. A part that cannot be read is a warning, and the rest is still given. */
export async function inspectRelations(reader: Reader): Promise<Map<string, Stored>> {
  const { workspace, detail } = reader;
  const built = [...workspace.manifest.nodes.values()].flatMap((node): Built[] => {
    const relation = relationOf(node);
    const kind = relation && workspace.catalog.kindOf(relation);
    return relation && kind ? [{ node, relation, kind }] : [];
  });
  const attempt = async <T>(node: Node, what: string, read: () => Promise<T>): Promise<T | undefined> => {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof TsmodelError)) throw error;
      reader.warn(node, `Its ${what} could not be read. ${reader.quotable(error.message)}`);
      return undefined;
    }
  };
  const answers = new Answers(reader);
  // Reading a view's rows runs its whole query, so views are read one at a time, as large tables are.
  const isTable = ({ kind }: Built) => kind === "table";

  await answers.askAhead(built.map(columnsSql));
  await answers.askAhead(built.filter(isTable).map(countSql));
  const measured = [];
  for (const one of built) {
    const described = await attempt(one.node, "columns", () => answers.row(columnsSql(one)));
    const columns = described?.[0] as Column[] | undefined;
    const isCounted = columns && (detail.stats || isTable(one));
    const counted = isCounted ? await attempt(one.node, "rows", () => answers.row(countSql(one))) : undefined;
    const rows = counted?.[0] as number | undefined;
    const profile =
      detail.stats && columns && rows ? profileSql(one.relation, columns, rows, detail.values) : undefined;
    measured.push({ ...one, columns, rows, profile });
  }

  const small = measured.filter((one) => isTable(one) && (one.rows ?? 0) <= FEW_ROWS);
  await answers.askAhead(small.flatMap(({ profile }) => profile ?? []));
  const found = new Map<string, Stored>();
  for (const { node, relation, kind, columns, rows, profile } of measured) {
    if (!columns) {
      found.set(node.id, { relation, kind, columns: [] });
      continue;
    }
    const answer = profile && (await attempt(node, "profile", () => answers.row(profile)));
    const profiles = answer && rows ? toProfiles(answer, rows, workspace.manifest.project.secrets) : [];
    const stored = asStored(node);
    found.set(node.id, {
      relation,
      kind,
      rows,
      columns: columns.map((column, index) => ({ ...column, profile: profiles[index] })),
      sample: detail.sampleRows > 0 ? await attempt(node, "sample", () => sample(reader, relation)) : undefined,
      quarantine: stored && (await attempt(node, "quarantine", () => quarantine(reader, stored))),
      versions: stored && (await attempt(node, "history", () => versions(reader, stored))),
    });
  }
  return found;
}

function columnsSql({ relation }: Built): string {
  return `select list({name: column_name, type: column_type}) from (describe from ${relationSql(relation)})`;
}

function countSql({ relation }: Built): string {
  return `select count(*) from ${relationSql(relation)}`;
}

async function sample({ connection, detail, workspace }: Reader, relation: Relation): Promise<ValueTable> {
  const { columns, rows } = await connection.read(`from ${relationSql(relation)} limit ${detail.sampleRows}`);
  return {
    columns: columns.map(({ name, type }) => ({ label: name, type: fieldType(type) })),
    rows: rows.map((row) => row.map((cell) => shortValue(cell, workspace.manifest.project.secrets))),
  };
}

async function quarantine({ connection, workspace }: Reader, node: StoredNode): Promise<SiteNode["quarantine"]> {
  const relation = quarantineOf(node.relation);
  const quarantines = node.config.expectations.some(({ action }) => action === "quarantine");
  if (!quarantines || !workspace.catalog.kindOf(relation)) return undefined;
  const from = `from ${relationSql(relation)}`;
  return {
    rows: await connection.value<number>(`select count(*) ${from}`),
    reasons: await connection.query<Tally>(
      `select name, count(*) as "rows" from (select unnest(dq_flags) as name ${from}) group by 1 order by 2 desc, 1`,
    ),
  };
}

async function versions({ connection, workspace }: Reader, node: StoredNode): Promise<Version[] | undefined> {
  const { name, config, relation } = node;
  const model = {
    name,
    config,
    relation,
    context: workspace.files,
    timeTravel: workspace.warehouse.capabilities.timeTravel,
  };
  if (historyStores(model).length === 0) return undefined;
  const latest = await withHistory(connection, model, undefined, async (history) =>
    history?.describe(history.versions.slice(-VERSIONS)),
  );
  return latest
    ?.map(({ version, timestamp, operation, rowsAdded, rowsUpdated, rowsRemoved, runId }) => ({
      version,
      at: timestamp,
      operation,
      added: rowsAdded ?? undefined,
      updated: rowsUpdated ?? undefined,
      removed: rowsRemoved ?? undefined,
      run: runId ?? undefined,
    }))
    .sort((a, b) => b.version - a.version);
}
