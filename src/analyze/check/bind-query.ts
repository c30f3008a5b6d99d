import type { Column } from "../../warehouse/connection.ts";
import { preparedColumns } from "../../warehouse/prepared-columns.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { embeddable, quoteName } from "../../warehouse/sql-text.ts";
import { attempt, type Sandbox } from "./sandbox.ts";
import { type DottedName, dottedNames, isTableAt } from "./sql-names.ts";
import { classify, type Problem } from "./sql-problems.ts";

export interface Refusal {
  readonly problem: Problem;
  readonly reason: string;
  /** In the query as it was given. */
  readonly offset: number | undefined;
  /** The whole name that stands there. */
  readonly parts?: readonly string[];
}

interface Bound {
  readonly refusals: readonly Refusal[];
  /** Despite refusals, these are the query's columns if every missing one were null: the names hold, the types may not. */
  readonly columns?: readonly Column[];
}

const MOST_REPAIRS = 40;

/** DuckDB stops at the first fault. Putting something harmless in place of each unknown name shows the others, and lets the children be bound. */
export async function bindQuery(sandbox: Sandbox, query: string): Promise<Bound> {
  if (/\b_tsmodel\b/i.test(query)) await sandbox.createState();
  const refusals: Refusal[] = [];
  const repairs: { readonly at: number; readonly grewBy: number }[] = [];
  const borrowed = new Set<string>();
  let sql = query;
  for (;;) {
    const result = await attempt(preparedColumns(sandbox.connection, sql));
    if (Array.isArray(result)) return { refusals, columns: result };
    if (!(result instanceof SqlError)) throw result;
    const start = result.statement.indexOf(embeddable(sql));
    const pointed = result.offset === undefined ? undefined : Math.min(Math.max(result.offset - start, 0), sql.length);
    const problem = columnOfAlias(sql, pointed, result.reason) ?? classify(result.reason);
    // Where DuckDB points nowhere, its message may still quote a name, such as a struct's missing field.
    const quoted = pointed === undefined ? /"([^"]+)"/.exec(result.reason)?.[1] : undefined;
    const sought = "name" in problem ? problem.name : quoted;
    const name =
      problem.kind === "function"
        ? callAt(sql, pointed, problem.name)
        : sought === undefined
          ? undefined
          : nameAt(sql, pointed, sought);
    if (problem.kind === "table" && name && (await borrow(sandbox, name.parts, borrowed))) continue;
    // Any other refusal after a repair may be the null's doing.
    if (repairs.length > 0 && problem.kind !== "column" && problem.kind !== "function") return { refusals };
    // Nor is there a table function of the name that was put in.
    if (repairs.length > 0 && problem.kind === "function" && problem.name === "concat") return { refusals };

    const here = name?.start ?? pointed;
    const offset =
      here === undefined ? here : repairs.reduceRight((at, edit) => (at > edit.at ? at - edit.grewBy : at), here);
    if (!refusals.some(({ reason }) => reason === result.reason)) {
      refusals.push({ problem, reason: result.reason, offset, parts: name?.parts });
    }
    const repairable =
      problem.kind === "function" || (problem.kind === "column" && !/ list not found|side of join/.test(result.reason));
    if (!repairable || !name || repairs.length === MOST_REPAIRS) return { refusals };
    const blank = name.isSelectItem ? `null as ${quoteName(name.parts.at(-1) ?? "")}` : "null";
    // concat() takes arguments of any type.
    const text = problem.kind === "function" ? "concat" : blank;
    repairs.push({ at: name.start, grewBy: text.length - (name.end - name.start) });
    sql = sql.slice(0, name.start) + text + sql.slice(name.end);
  }
}

/** Having failed to find `t.a` in a subquery, DuckDB tries the outer query, and reports that it has no `t`. */
function columnOfAlias(sql: string, offset: number | undefined, reason: string): Problem | undefined {
  const alias = /Referenced table "(.+)" not found/.exec(reason)?.[1];
  const use = alias === undefined ? undefined : nameAt(sql, offset, alias);
  const column = use?.parts[1];
  if (alias === undefined || !use || column === undefined) return undefined;
  return isTableAt(sql, use.start, alias) ? { kind: "column", name: column } : undefined;
}

/** The name of a scalar function, if its call is where DuckDB points. */
function callAt(sql: string, start: number | undefined, name: string): DottedName | undefined {
  if (start === undefined) return undefined;
  const end = start + name.length;
  const isCall = sql.slice(start, end).toLowerCase() === name.toLowerCase() && /^\s*\(/.test(sql.slice(end));
  return isCall ? { parts: [name], start, end, isSelectItem: false } : undefined;
}

/** The use of a name that is nearest to where DuckDB points. Where it points nowhere, the first. */
function nameAt(sql: string, offset: number | undefined, name: string): DottedName | undefined {
  const wanted = name.toLowerCase();
  const uses = dottedNames(sql).filter(({ parts }) =>
    [...parts, `"${parts.join(".")}"`].some((part) => part.toLowerCase() === wanted),
  );
  const distance = ({ start }: DottedName) => Math.abs(start - (offset ?? 0));
  return uses.sort((a, b) => distance(a) - distance(b))[0];
}

/** Gives a table that the query names outright a stand-in, if the warehouse has it. */
async function borrow(sandbox: Sandbox, parts: readonly string[], tried: Set<string>): Promise<boolean> {
  const table = parts.map(quoteName).join(".");
  if (tried.has(table) || sandbox.isOwn(parts)) return false;
  tried.add(table);
  const columns = await sandbox.built.columnsOf(table);
  const [name = "", schema = "main", database] = parts.toReversed();
  return columns !== undefined && (await attempt(sandbox.create({ database, schema, name }, columns))) === undefined;
}
