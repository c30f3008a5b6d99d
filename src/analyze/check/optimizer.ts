import type { Connection } from "../../warehouse/connection.ts";

/** The sandbox keeps DuckDB's optimizer off, as it doubles the cost of binding. Work that reads real rows needs it. */
export async function withOptimizer<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  await connection.run("pragma enable_optimizer");
  try {
    return await work();
  } finally {
    // After an interrupt there is nothing left to bind.
    await connection.run("pragma disable_optimizer").catch(() => {});
  }
}
