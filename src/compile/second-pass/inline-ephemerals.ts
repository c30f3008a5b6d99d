import { embeddable } from "../../warehouse/sql-text.ts";
import { CTE_PREFIX } from "../default-names.ts";
import { type Edit, type MappedSql, splice } from "./mapped-sql.ts";

const CTE_NAME = new RegExp(`${CTE_PREFIX}\\w+`, "gi");

const GAP = String.raw`(?:\s|--[^\n]*(?:\n|$)|/\*(?:[^*]|\*(?!/))*\*/)*`;
const OWN_CTES = new RegExp(`^${GAP}with\\b(?:${GAP}recursive\\b)?`, "i");
const QUERY = new RegExp(`^${GAP}(?:\\(|(?:with|select|from|values|pivot|unpivot)\\b)`, "i");

/** The SQL of the ephemeral model that a CTE's name stands for, if it stands for one. */
type EphemeralSql = (name: string) => Promise<MappedSql> | undefined;

/** Puts the ephemeral models that a query names, and those that they name, in front of it as CTEs. */
export async function inlineEphemerals(query: MappedSql, sqlOf: EphemeralSql): Promise<MappedSql> {
  const ctes = new Map<string, MappedSql | undefined>();
  const gather = async ({ sql }: MappedSql): Promise<void> => {
    for (const [spelled] of sql.matchAll(CTE_NAME)) {
      const name = spelled.toLowerCase();
      // A query may hold one that is compiled already.
      if (ctes.has(name) || sql.includes(` ${name} as (\n`)) continue;
      ctes.set(name, undefined);
      const body = await sqlOf(name);
      if (!body) continue;
      await gather(body);
      // It moves behind its own parents.
      ctes.delete(name);
      ctes.set(name, body);
    }
  };
  await gather(query);
  const own = OWN_CTES.exec(query.sql);
  const start = own?.[0].length ?? 0;
  const parts = [...ctes].flatMap(([name, body]) =>
    body ? [[` ${name} as (\n`, { ...body, sql: embeddable(body.sql) }, ")"]] : [],
  );
  if (parts.length === 0) return query;
  const inserts = [
    own ? "" : "with",
    ...parts.flatMap((part, index) => (index > 0 ? [",", ...part] : part)),
    own ? "," : "\n",
  ];
  return splice(
    query,
    inserts.map((insert) => ({ start, end: start, insert })),
  );
}

/** The same for a hook or a template's own SQL. Where that is no single query, each model becomes a subquery. */
export async function inlineInStatements(statements: MappedSql, sqlOf: EphemeralSql): Promise<MappedSql> {
  if (!statements.sql.toLowerCase().includes(CTE_PREFIX)) return statements;
  if (QUERY.test(statements.sql) && !embeddable(statements.sql).includes(";"))
    return inlineEphemerals(statements, sqlOf);
  const edits: Edit[] = [];
  for (const { 0: name, index: start } of statements.sql.matchAll(CTE_NAME)) {
    if (statements.sql.includes(` ${name.toLowerCase()} as (\n`) || !(await sqlOf(name.toLowerCase()))) continue;
    const query = await inlineEphemerals(
      { sql: `select * from ${name}`, placeAt: () => statements.placeAt(start) },
      sqlOf,
    );
    edits.push({ start, end: start + name.length, insert: `(${query.sql})` });
  }
  return splice(statements, edits);
}
