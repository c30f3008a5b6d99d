import { Connection, type ResultTable } from "../../warehouse/connection.ts";
import { sqlTokens } from "../../warehouse/sql-text.ts";
import { withOptimizer } from "./optimizer.ts";

/** Statements that change nothing outside the process, given that only memory is attached. */
const HARMLESS = /^(\(|select|with|from|values|table|describe|show|summarize|(un)?pivot|create|alter|drop|load|set)$/;
/** Secrets can be stored on disk, and these settings write files. */
const REACHES_OUT = /^(create|drop) (or replace )?(\w+ )?secret\b|^set .*(profil|log_|logging|directory)/;
const URL_TEXT = /['"][a-z][a-z\d]*:\/\//i;
/** These only put rows in tables that are to stay empty, so that to leave them out hides no table or function. */
const ROWS_ONLY = /^(insert|update|delete|merge|truncate|comment|analyze|vacuum|checkpoint|copy|export|grant)$/;

/** The connection that templates and hooks get during a check. It passes over whatever could write to a file or server, or fetch rows from one. */
export class GuardedConnection extends Connection {
  /** How many statements it has been sent. */
  uses = 0;
  /** Those that asked for more than a query's columns. */
  readonly asked: string[] = [];
  /** Something that may have made a table or function was left out. */
  leftOut = false;

  /** Statements go through `inner`, which is the one that its warehouse interrupts. */
  constructor(private readonly inner: Connection) {
    super(inner.native);
  }

  override async run(sql: string): Promise<number> {
    const allowed = this.#allowed(sql);
    return allowed === undefined ? 0 : withOptimizer(this.inner, () => this.inner.run(allowed));
  }

  override async read(sql: string): Promise<ResultTable> {
    const allowed = this.#allowed(sql);
    return allowed === undefined
      ? { columns: [], rows: [] }
      : withOptimizer(this.inner, () => this.inner.read(allowed));
  }

  /** The statements that may run. */
  #allowed(sql: string): string | undefined {
    this.uses++;
    if (!sql.startsWith("describe ")) this.asked.push(sql);
    const tokens = [...sqlTokens(sql), { text: ";", offset: sql.length }];
    const kept: string[] = [];
    let first = 0;
    for (const [index, { text, offset }] of tokens.entries()) {
      if (text !== ";") continue;
      const words = tokens.slice(first, Math.min(index, first + 6)).map((token) => token.text.toLowerCase());
      const statement = sql.slice(tokens[first]?.offset, offset);
      first = index + 1;
      if (words[0] === undefined) continue;
      // DuckDB nests comments, which could hide a second statement from us.
      const nested = /\/\*(?:(?!\*\/)[\s\S])*\/\*/.test(statement) && statement.includes(";");
      const downloads = URL_TEXT.test(statement) && words[0] !== "describe" && words[0] !== "set";
      if (HARMLESS.test(words[0]) && !REACHES_OUT.test(words.join(" ")) && !nested && !downloads) kept.push(statement);
      else if (!ROWS_ONLY.test(words[0])) this.leftOut = true;
    }
    return kept.length > 0 ? kept.join("\n;") : undefined;
  }
}
