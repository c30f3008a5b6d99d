import { TsmodelError } from "../../base/faults.ts";
import { quoteValue, sqlTokens } from "../../warehouse/sql-text.ts";
import { attempt, type Sandbox } from "./sandbox.ts";

interface BadLiteral {
  readonly text: string;
  readonly type: string;
  readonly offset: number;
}

/** A node of DuckDB's bound plan, as far as a cast of a constant needs. */
interface PlanNode {
  readonly expression_class?: string;
  readonly try_cast?: boolean;
  readonly query_location?: number;
  readonly return_type?: { readonly id: string };
  readonly child?: PlanNode;
  readonly value?: { readonly value?: unknown };
}

const PARSED = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL|BOOLEAN|DATE|TIME.*|INTERVAL|UUID)$/;

/** DuckDB binds `id = 'abc'`, and fails only on the first row. These are the texts that do not fit the type they are given. */
export async function badLiterals({ connection }: Sandbox, sql: string): Promise<BadLiteral[]> {
  if (!sql.includes("'") || !sqlTokens(sql).some(mayBeCast)) return [];
  const plan = await attempt(
    connection.value<string>(
      `select json_serialize_plan(${quoteValue(sql)}::varchar, skip_null := true, skip_empty := true)`,
    ),
  );
  if (plan instanceof TsmodelError) return [];
  const casts: BadLiteral[] = [];
  const bytes = Buffer.from(sql);
  JSON.parse(plan, (_key, node: PlanNode | null) => {
    const { child, return_type: target } = node?.expression_class === "BOUND_CAST" && !node.try_cast ? node : {};
    const [text, type = "", at = Infinity] = [child?.value?.value, target?.id, child?.query_location];
    if (typeof text !== "string" || !PARSED.test(type) || bytes[at] !== "'".charCodeAt(0)) return node;

    casts.push({ text, type, offset: bytes.toString("utf8", 0, at).length });
    return node;
  });
  if (casts.length === 0) return [];
  // A bare DECIMAL would have a width of its own.
  const tries = casts.map(
    ({ text, type }) => `try_cast(${quoteValue(text)} as ${type.replace("DECIMAL", "DOUBLE")}) is null`,
  );
  const refused = await attempt(connection.value<boolean[]>(`select [${tries.join(", ")}]`));
  if (refused instanceof TsmodelError) return [];
  return [...new Map(casts.filter((_, index) => refused[index]).map((cast) => [cast.offset, cast])).values()];
}

/** A text beside `||` stays text. */
function mayBeCast({ text }: { text: string }, index: number, tokens: readonly { text: string }[]): boolean {
  return text.startsWith("'") && tokens[index - 1]?.text !== "|" && tokens[index + 1]?.text !== "|";
}
