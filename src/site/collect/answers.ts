import pLimit from "p-limit";
import type { Cell } from "../../warehouse/cells.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import type { Reader } from "./reader.ts";

/** In characters of SQL, which also bounds how many aggregates hold memory at once. */
const BATCH_LENGTH = 5000;

/** The answers to queries that each give one row. A statement costs more than a small table does, so many share one. */
export class Answers {
  readonly #rows = new Map<string, readonly Cell[]>();

  constructor(private readonly reader: Pick<Reader, "workspace" | "connection">) {}

  /** Asks cheap queries ahead of need. Their columns must be of the same types. */
  async askAhead(queries: readonly string[]): Promise<void> {
    const { warehouse, manifest } = this.reader.workspace;
    const limit = pLimit(manifest.project.target.threads);
    const asking = inBatches(queries).map((batch) =>
      limit(() => warehouse.withConnection((connection) => this.#ask(connection, batch))),
    );
    // None may still be running when an error closes the warehouse.
    await Promise.allSettled(asking);
    await Promise.all(asking);
  }

  async row(query: string): Promise<readonly Cell[]> {
    return this.#rows.get(query) ?? (await this.reader.connection.read(query)).rows[0] ?? [];
  }

  async #ask(connection: Connection, batch: readonly string[]): Promise<void> {
    try {
      const together = batch.map((query, index) => `select ${index}, * from (${query})`).join(" union all ");
      const { rows } = await connection.read(together);
      for (const [index, ...row] of rows) this.#rows.set(batch[Number(index)] as string, row);
    } catch (error) {
      // Each is then asked alone, and the one at fault gives its own error.
      if (!(error instanceof SqlError)) throw error;
    }
  }
}

function inBatches(queries: readonly string[]): string[][] {
  const batches: string[][] = [];
  let room = 0;
  for (const query of queries) {
    if (query.length > room) {
      batches.push([]);
      room = BATCH_LENGTH;
    }
    batches.at(-1)?.push(query);
    room -= query.length;
  }
  return batches;
}
