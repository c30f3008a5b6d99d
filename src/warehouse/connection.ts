import {
  type DuckDBConnection,
  type DuckDBDataChunk,
  type DuckDBMaterializedResult,
  type DuckDBResult,
  type DuckDBType,
  ResultReturnType,
} from "@duckdb/node-api";
import { type Cell, toCell } from "./cells.ts";
import { toSqlError } from "./sql-error.ts";
import { embeddable } from "./sql-text.ts";

export interface Column {
  readonly name: string;
  /** As DuckDB spells it in SQL, such as `DECIMAL(10,2)`. */
  readonly type: string;
}

export interface ResultTable {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
}

export type Row = Record<string, Cell>;

/** One session with the warehouse. It runs one statement at a time, and throws `SqlError` for what DuckDB refuses. */
export class Connection {
  #transaction: "none" | "due" | "open" = "none";
  #running = 0;
  /** How many times SQL has been sent. */
  statementCount = 0;

  constructor(
    /** For src/warehouse alone. */
    readonly native: DuckDBConnection,
    private readonly signal?: AbortSignal,
    /** Runs `work` on another connection to the same warehouse, where a failing statement cannot abort this one's transaction. */
    readonly aside: <T>(work: (other: Connection) => Promise<T>) => Promise<T> = (work) => work(this),
  ) {}

  /** Runs one or more statements, and gives the number of rows that the last one wrote. */
  async run(sql: string): Promise<number> {
    const mayPivot = this.#transaction !== "none" && /\bpivot/i.test(sql);
    return rowsWritten(await this.#send(sql, mayPivot ? runKeepingCount : undefined)) ?? 0;
  }

  async read(sql: string): Promise<ResultTable> {
    const result = await this.#send(sql);
    const types = result.columnTypes();
    const rows = Array.from({ length: result.chunkCount }, (_, index) => chunkRows(result.getChunk(index), types));
    return { columns: columnsOf(result, types), rows: rows.flat() };
  }

  /** The rows as objects. `T` is the caller's word for what its own SQL returns. */
  async query<T = Row>(sql: string): Promise<T[]> {
    const { columns, rows } = await this.read(sql);
    return rows.map((row) => Object.fromEntries(columns.map(({ name }, index) => [name, row[index]])) as T);
  }

  /** The first cell of the first row, or null. */
  async value<T = Cell>(sql: string): Promise<T> {
    return ((await this.read(sql)).rows[0]?.[0] ?? null) as T;
  }

  /** A large result, some 2,000 rows at a time. An empty result gives one table with no rows. */
  async *stream(sql: string): AsyncGenerator<ResultTable> {
    this.signal?.throwIfAborted();
    if (this.#transaction === "due") await this.#begin();
    this.#running++;
    try {
      const result = await this.native.stream(sql);
      const types = result.columnTypes();
      const columns = columnsOf(result, types);
      let empty = true;
      for await (const chunk of result) {
        empty = false;
        yield { columns, rows: chunkRows(chunk, types) };
      }
      // The library ends a stream that fails half way as if it were complete.
      if (result.returnType === ResultReturnType.INVALID) {
        await this.native.run(`select count(columns(*)) from (${embeddable(sql)})`);
        throw new Error("The query failed after some of its rows had been read.");
      }
      if (empty) yield { columns, rows: [] };
    } catch (error) {
      this.signal?.throwIfAborted();
      throw toSqlError(error, sql);
    } finally {
      this.#running--;
    }
  }

  /** The columns that a query would give, without running it. */
  async describe(query: string): Promise<Column[]> {
    const { rows } = await this.read(`describe select * from (${embeddable(query)})`);
    return rows.map(([name, type]) => ({ name: String(name), type: String(type) }));
  }

  get inTransaction(): boolean {
    return this.#transaction !== "none";
  }

  /**
   * Commits what `work` did, or rolls it back if it throws. Inside a transaction it just joins that one.
   * A `lazy` one begins with its first statement, and costs nothing if there is none.
   */
  async transaction<T>(work: () => Promise<T>, { lazy = false } = {}): Promise<T> {
    if (this.inTransaction) return work();
    this.#transaction = "due";
    try {
      if (!lazy) await this.#begin();
      const result = await work();
      if (this.#hasBegun()) await this.#send("commit");
      return result;
    } catch (error) {
      // A failed commit has already rolled back.
      if (this.#hasBegun()) await this.native.run("rollback").catch(() => {});
      throw error;
    } finally {
      this.#transaction = "none";
    }
  }

  /** Stops the running statement, but never a rollback. */
  interrupt(): void {
    if (this.#running > 0) this.native.interrupt();
  }

  /** How far the running statement is, from 0 to 100, where DuckDB can tell. */
  progress(): number | undefined {
    const { percentage } = this.native.progress;
    return percentage > 0 ? Math.min(percentage, 100) : undefined;
  }

  #hasBegun(): boolean {
    return this.#transaction === "open";
  }

  async #begin(): Promise<void> {
    this.#transaction = "open";
    await this.#send("begin");
  }

  async #send(sql: string, run = runWhole) {
    this.signal?.throwIfAborted();
    if (this.#transaction === "due") await this.#begin();
    this.#running++;
    this.statementCount++;
    try {
      return await run(this.native, sql);
    } catch (error) {
      this.signal?.throwIfAborted();
      throw toSqlError(error, sql);
    } finally {
      this.#running--;
    }
  }
}

function runWhole(native: DuckDBConnection, sql: string): Promise<DuckDBMaterializedResult> {
  return native.run(sql);
}

/** DuckDB makes several statements of a PIVOT with no IN list, and answers for the last, which is not the one that wrote. */
async function runKeepingCount(native: DuckDBConnection, sql: string): Promise<DuckDBMaterializedResult> {
  const statements = await native.extractStatements(sql).catch(() => undefined);
  let kept: DuckDBMaterializedResult | undefined;
  for (let index = 0; statements && index < statements.count; index++) {
    const prepared = await statements.prepare(index);
    const result = await prepared.run().finally(() => prepared.destroySync());
    if (!kept || rowsWritten(result) !== undefined) kept = result;
  }
  // What does not parse is sent as it is, for DuckDB's usual error.
  return kept ?? native.run(sql);
}

function rowsWritten(result: DuckDBMaterializedResult): number | undefined {
  if (result.returnType === ResultReturnType.CHANGED_ROWS) return result.rowsChanged;
  // CREATE TABLE AS answers with a count of its own.
  if (result.returnType !== ResultReturnType.NOTHING || result.rowCount !== 1) return undefined;
  return Number(result.getChunk(0).getColumnValues(0)[0]);
}

function columnsOf(result: DuckDBResult, types: readonly DuckDBType[]): Column[] {
  return result
    .deduplicatedColumnNames()
    .map((name, index) => ({ name, type: types[index]?.alias ?? String(types[index]) }));
}

function chunkRows(chunk: DuckDBDataChunk, types: readonly DuckDBType[]): Cell[][] {
  return chunk.getRows().map((row) => types.map((type, index) => toCell(row[index] ?? null, type)));
}
