/** What DuckDB's refusal of a query comes down to. */
export type Problem =
  | { readonly kind: "syntax" | "other" }
  /** It needs a file, a server or an extension that is not at hand. */
  | { readonly kind: "outside" }
  | { readonly kind: "column" | "table" | "function"; readonly name: string };

const MISSING_COLUMN = [
  /Referenced column "(.+)" (?:was )?not found/,
  /Referenced column (.+) not found/,
  /does not have a column (?:named|with name) "(.+)"/,
  /Column "(.+)" in \w+ list not found/,
  /Column "(.+)" does not exist on \w+ side of join/,
  /Column "(.+)" referenced that exists in the SELECT clause/,
  /Column "(.+)" (?:was selected but was not found|referenced in UNPIVOT but no matching)/,
];

export function classify(reason: string): Problem {
  if (reason.startsWith("Parser Error")) return { kind: "syntax" };
  if (/^(IO|HTTP|Extension Autoloading|Missing Extension) Error|exists in the \w+ extension/.test(reason)) {
    return { kind: "outside" };
  }
  const column = MISSING_COLUMN.map((pattern) => pattern.exec(reason)?.[1]).find(Boolean);
  if (column !== undefined) return { kind: "column", name: column };
  const table = /Table with name (.+) does not exist|Catalog "(.+)" does not exist/.exec(reason);
  if (table) return { kind: "table", name: table[1] ?? table[2] ?? "" };
  const routine = /(?:Function|Type|Sequence) with name (.+) does not exist/.exec(reason)?.[1];
  return routine === undefined ? { kind: "other" } : { kind: "function", name: routine };
}

/** DuckDB's message as a cause and a hint, less the list of every overload. */
export function inWords(reason: string): { message: string; hint?: string } {
  const [first = "", ...rest] = reason.replace(/\s*Candidate (functions|macros):[\s\S]*/, "").split("\n");
  const hint = rest.join(" ").replace(/\s+/g, " ").replace(": :", ":").trim();
  return { message: first.replace(/^(Binder|Catalog) Error: /, ""), ...(hint && { hint }) };
}
