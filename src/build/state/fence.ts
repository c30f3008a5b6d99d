import { setTimeout as sleep } from "node:timers/promises";
import { failed } from "../../base/faults.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { insertRows } from "./insert-rows.ts";
import { stateTable } from "./schema.ts";

const MOST_ATTEMPTS = 10;

/**
 * Keeps two runs from loading the same rows where the engine has no lock. A run writes its id into one row per lane
 * before it reads any state, and each of its transactions rewrites its lane's row. Once a later run has taken the rows,
 * the earlier one finds them gone or conflicts at commit, so it can commit nothing that the later one does not know of.
 */
export async function takeFence(connection: Connection, runId: string, lanes: number): Promise<void> {
  const rows = Array.from({ length: lanes }, (_, lane) => ({ key: `writer:${lane}`, value: runId }));
  const take = [`delete from ${stateTable("meta")} where key like 'writer:%'`, ...insertRows("meta", rows)].join(";");
  for (let attempt = 1; ; attempt++) {
    try {
      await connection.transaction(() => connection.run(take));
      return;
    } catch (error) {
      // The earlier run was committing just then.
      if (!(error instanceof SqlError && error.isConflict) || attempt === MOST_ATTEMPTS) throw error;
      await sleep(Math.random() * 100 * attempt);
    }
  }
}

export async function passFence(connection: Connection, runId: string, lane: number): Promise<void> {
  const mine = `key = 'writer:${lane}' and value = ${quoteValue(runId)}`;
  // Two runs that began at the same instant may both have a row; neither may go on.
  const alone = `not exists (from ${stateTable("meta")} where key like 'writer:%' and value <> ${quoteValue(runId)})`;
  if ((await connection.run(`update ${stateTable("meta")} set value = value where ${mine} and ${alone}`)) !== 1) {
    throw failed("Another run has started on this warehouse, so this one stops writing.", {
      hint: "Nothing was lost or loaded twice. Let the other run finish, then run again.",
    });
  }
}
