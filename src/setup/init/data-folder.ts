import { TsmodelError } from "../../base/faults.ts";
import { type IngestContext, withStore } from "../../ingest/context.ts";
import { type DraftColumn, draftColumns } from "../../ingest/draft-columns.ts";
import type { TableFileOptions } from "../../ingest/file-options.ts";
import { type FileSource, toFileSource } from "../../ingest/file-source.ts";
import { isDataFile } from "../../ingest/formats/identify.ts";
import { Archive } from "../../ingest/formats/xlsx-archive.ts";
import { readWorkbook } from "../../ingest/formats/xlsx-workbook.ts";
import { listFiles } from "../../ingest/list-files.ts";
import { openSource } from "../../ingest/open-source.ts";
import { planLoad } from "../../ingest/plan-load.ts";
import { readFiles } from "../../ingest/read-files.ts";
import { localCopies } from "../../storage/cache.ts";
import type { StoredFile } from "../../storage/store.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { ID_LIKE, snakeCase } from "./names.ts";
import { type Amounts, daysFirst, textFacts } from "./text-columns.ts";

/** A column as the source will declare it. */
export interface TypedColumn extends DraftColumn, Omit<Partial<Amounts>, "data_type"> {
  readonly null_values?: string[];
  readonly day_first?: boolean;
}

/** What a folder holds besides data, when it is also a project or a package. */
const NOT_DATA = [
  ...["**/node_modules/**", "target/**", "dbt_packages/**", "seeds/**", "tests/**"],
  ...["package.json", "package-lock.json", "[tj]sconfig*.json", "biome.json"],
];

/** Spreadsheets that cannot be read, but should not be passed over without a word. */
export const OTHER_WORKBOOK = /\.(xls|xlsb|ods|numbers)$/i;

/** A user's folder of data files, read just as a source over it will be. */
export class DataFolder {
  constructor(
    /** An absolute folder or a URL. */
    readonly location: string,
    readonly connection: Connection,
    private readonly context: IngestContext,
  ) {}

  source(table: TableFileOptions, columns: readonly TypedColumn[] = []): FileSource {
    return toFileSource({
      label: "files",
      projectDir: ".",
      source: { location: this.location },
      table,
      columns,
    }) as FileSource;
  }

  /** Every file that is or may be data, or the one of that name. */
  async list(only?: string): Promise<StoredFile[]> {
    const source = this.source(only === undefined ? { files: "**", exclude: NOT_DATA } : { files: literalName(only) });
    const files = await withStore(source, this.context, (store) => listFiles(store, source));
    return files.filter(({ path }) => only !== undefined || isDataFile(path) || OTHER_WORKBOOK.test(path));
  }

  /** The names of a file's columns. Here and below, what the reader refuses is given back, not thrown. */
  header(file: StoredFile, sheet?: string): Promise<string[] | TsmodelError> {
    return this.#orRefusal(async () => {
      const { tables, dispose } = await openSource(
        this.connection,
        this.source({ files: literalName(file.path), sheet }),
        [file],
        this.context,
      );
      await dispose();
      return tables.flatMap(({ fields }) => fields.map(({ name }) => name));
    });
  }

  /** The visible sheets of a workbook. */
  sheets(file: StoredFile): Promise<string[]> {
    return withStore(this.source({ files: literalName(file.path) }), this.context, async (store) => {
      const copies = await localCopies(store, [file], this.context);
      try {
        const archive = await Archive.open(copies.paths[0] as string);
        const { sheets } = await readWorkbook(archive).finally(() => archive.close());
        return sheets.filter(({ hidden }) => !hidden).map(({ name }) => name);
      } finally {
        await copies.release();
      }
    });
  }

  /** Runs `work` on the query that reads the files under the types that every value of them fits. */
  readTyped<T>(
    table: TableFileOptions,
    work: (columns: readonly TypedColumn[], sql: string) => Promise<T>,
  ): Promise<T | TsmodelError> {
    return this.#orRefusal(async () => {
      const columns = await this.#withDateOrder(table, (await this.#typedColumns(table)).map(withRoom));
      return this.#read(table, columns, (sql) => work(columns, sql));
    });
  }

  /** `N/A` is taken for no value only in a column whose other values are all numbers or dates; among text it is text. */
  async #typedColumns(table: TableFileOptions): Promise<TypedColumn[]> {
    const draft = (more = {}) => draftColumns(this.connection, this.source({ ...table, ...more }), this.context);
    const isId = (name: string) => ID_LIKE.test(snakeCase(name, ""));
    const plain = await draft();
    const names = plain
      .filter(({ name, data_type }) => data_type === "varchar" || (data_type === "decimal(18,1)" && isId(name)))
      .map(({ name }) => name);
    if (names.length === 0) return plain;
    const facts = await this.#read(table, plain, (sql) => textFacts(this.connection, sql, names));
    const null_values = facts.flatMap(({ placeholders }) => placeholders);
    const without = null_values.length > 0 ? await draft({ null_values }) : [];
    return plain.map((column, index) => {
      const { placeholders = [], amounts, isWhole, strays } = facts[names.indexOf(column.name)] ?? {};
      if (column.data_type !== "varchar") return isWhole ? { ...column, data_type: "bigint" } : column;
      const nulls = placeholders.length > 0 && { null_values: placeholders };
      const better = amounts ? { ...column, ...amounts, note: undefined } : nulls && without[index];
      if (better && better.data_type !== "varchar") return { ...better, ...nulls };
      return { ...column, note: column.note ?? (isId(column.name) ? undefined : strays) };
    });
  }

  /** A file is judged alone, and that of 2 March will not show which comes first. So write down what these do show. */
  async #withDateOrder(table: TableFileOptions, columns: readonly TypedColumn[]): Promise<readonly TypedColumn[]> {
    const names = columns.filter(({ data_type }) => /^(date|timestamp)$/.test(data_type)).map(({ name }) => name);
    if (names.length === 0) return columns;
    const asText = columns.map((column) =>
      names.includes(column.name) ? { ...column, data_type: "varchar" } : column,
    );
    const orders = await this.#read(table, asText, (sql) => daysFirst(this.connection, sql, names));
    return columns.map((column) => ({ ...column, day_first: orders[names.indexOf(column.name)] }));
  }

  async #read<T>(table: TableFileOptions, columns: readonly TypedColumn[], work: (sql: string) => Promise<T>) {
    const { connection, context } = this;
    const source = this.source(table, columns);
    const { files } = await planLoad(source, [], { mode: "all", context });
    const rows = await readFiles(connection, source, files, { loadId: 0, ingestedAt: new Date(), context });
    return work(rows.sql).finally(() => rows.dispose());
  }

  async #orRefusal<T>(work: () => Promise<T>): Promise<T | TsmodelError> {
    try {
      return await work();
    } catch (error) {
      this.context.signal?.throwIfAborted();
      if (error instanceof TsmodelError) return error;
      throw error;
    }
  }
}

/** Later files will have larger ids, and prices with cents. */
function withRoom(column: TypedColumn): TypedColumn {
  return {
    ...column,
    data_type: column.data_type.replace(/^integer$/, "bigint").replace(/^decimal\(18,1\)$/, "decimal(19,2)"),
  };
}

/** A file's name as a pattern that matches it alone. */
export function literalName(path: string): string {
  return path.replace(/[*?[\]{}]/g, "\\$&");
}
