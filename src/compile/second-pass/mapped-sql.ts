import { lineOf, type Place } from "../../base/faults.ts";
import type { Rendered } from "../../jinja/index.ts";
import type { CompiledSql } from "../runtime.ts";

/** SQL that knows which line of which file wrote each character. */
export type MappedSql = Pick<CompiledSql, "sql" | "placeAt">;

/** Puts `insert` in place of the characters from `start` to `end`. Plain text takes the place of what it replaces. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly insert: string | MappedSql;
}

/** Applies edits that are in order and do not overlap. */
export function splice(base: MappedSql, edits: readonly Edit[]): MappedSql {
  if (edits.length === 0) return base;
  const pieces: { offset: number; placeAt: MappedSql["placeAt"] }[] = [];
  let [sql, copied] = ["", 0];
  const add = (text: string, placeAt: MappedSql["placeAt"]) => {
    pieces.push({ offset: sql.length, placeAt });
    sql += text;
  };
  const copyUpTo = (end: number) => {
    const from = copied;
    add(base.sql.slice(from, end), (offset) => base.placeAt(from + offset));
  };
  for (const { start, end, insert } of edits) {
    copyUpTo(start);
    if (typeof insert === "string") add(insert, () => base.placeAt(start));
    else add(insert.sql, insert.placeAt);
    copied = end;
  }
  copyUpTo(base.sql.length);
  return {
    sql,
    placeAt(offset) {
      const piece = pieces.findLast((candidate) => candidate.offset <= offset);
      return piece ? piece.placeAt(offset - piece.offset) : base.placeAt(0);
    },
  };
}

/** A rendered template, whose source starts on `firstLine` of its file. */
export function fromRendered(rendered: Rendered, file: string, source: string, firstLine = 1): MappedSql {
  return {
    sql: rendered.text,
    placeAt(offset) {
      const line = rendered.lineAt(offset);
      return { file, line, excerpt: lineOf(source, line - firstLine + 1) };
    },
  };
}

/** SQL that as a whole comes from one place, such as a test's line of YAML. */
export function fromPlace(sql: string, place: Place): MappedSql {
  return { sql, placeAt: () => place };
}
