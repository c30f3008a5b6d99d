import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Fault, invalid, TsmodelError } from "../../base/faults.ts";
import { counted } from "../../base/wording.ts";
import { COMPRESSED } from "../../ingest/list-files.ts";
import type { StorageContext } from "../../storage/store.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteName } from "../../warehouse/sql-text.ts";
import { memoryTarget } from "../../warehouse/target.ts";
import { Warehouse } from "../../warehouse/warehouse.ts";
import { DataFolder, OTHER_WORKBOOK, type TypedColumn } from "./data-folder.ts";
import { type ColumnFacts, findFacts, linkTables } from "./find-facts.ts";
import { type FileGroup, groupFiles, type HeadedFile } from "./group-files.ts";
import { nameGiver, snakeCase } from "./names.ts";

export interface SurveyedColumn extends TypedColumn, ColumnFacts {
  /** Its name in the models. */
  readonly clean: string;
  /** That name is a keyword. */
  readonly quote: boolean;
}

export interface SurveyedTable extends FileGroup {
  /** Its file ends in a row of totals. */
  readonly hasFooter?: boolean;
  readonly rows: number;
  readonly columns: readonly SurveyedColumn[];
}

interface Survey {
  readonly tables: readonly SurveyedTable[];
  readonly warnings: readonly Fault[];
}

/** Reads every data file in a folder, or `only` that one, and says what tables they make and what holds of their columns. */
export async function surveyFolder(
  location: string,
  only: string | undefined,
  storage: StorageContext,
): Promise<Survey> {
  const cacheDir = mkdtempSync(join(tmpdir(), "tsmodel-init-"));
  const warehouse = await Warehouse.open(memoryTarget(), { signal: storage.signal });
  try {
    // The reader says again what it has to say when the project is built.
    const folder = new DataFolder(location, await warehouse.connect(), { ...storage, cacheDir, warn: () => {} });
    return await survey(folder, only);
  } finally {
    await warehouse.close();
    rmSync(cacheDir, { recursive: true, force: true });
  }
}

async function survey(folder: DataFolder, only: string | undefined): Promise<Survey> {
  const { connection } = folder;
  const warnings: Fault[] = [];
  const leaveOut = (what: string, { message, hint }: Fault = { message: "" }) =>
    warnings.push({ message: `Left out ${message.startsWith(what) ? message : `${what}: ${message}`}`, hint });

  const listed = await folder.list(only);
  const headed: HeadedFile[] = [];
  const empty = new Set<string>();
  for (const file of listed) {
    if (only === undefined && OTHER_WORKBOOK.test(file.path)) {
      leaveOut(file.path, { message: "this kind of workbook cannot be read.", hint: "Save it as xlsx." });
      continue;
    }
    const whole = await folder.header(file);
    const hasSeveral =
      whole instanceof TsmodelError && whole.faults[0]?.hint?.includes("`sheet`") && !COMPRESSED.test(file.path);
    for (const sheet of hasSeveral ? await folder.sheets(file) : [undefined]) {
      const header = hasSeveral ? await folder.header(file, sheet) : whole;
      if (header instanceof TsmodelError) leaveOut(withSheet(file.path, sheet), header.faults[0]);
      else if (header.length > 0) headed.push({ ...file, sheet, header });
      else if (!hasSeveral) empty.add(file.path);
    }
  }

  const reserved = await connection.query<{ word: string }>(
    "select keyword_name as word from duckdb_keywords() where keyword_category <> 'unreserved'",
  );
  const keywords = new Set(reserved.map(({ word }) => word));
  const tables: SurveyedTable[] = [];
  // A pattern may take in an empty file, which gives no rows, but not one that would stop the load.
  const paths = listed.map(({ path }) => path).filter((path) => !empty.has(path));
  for (const group of groupFiles(headed, paths, folder)) {
    const table = await surveyGroup(group, folder, keywords, warnings);
    if (table instanceof TsmodelError) leaveOut(withSheet(group.patterns.join(", "), group.sheet), table.faults[0]);
    else tables.push(table);
  }
  if (tables.length === 0) {
    for (const path of empty) leaveOut(path, { message: "it is empty." });
    const none = invalid(`There is no data file that can be read in ${folder.location}.`, {
      hint: "tsmodel reads CSV, TSV, JSON, JSON Lines, Parquet and xlsx. For a file with another ending, such as .txt, give --from the file itself.",
    });
    throw new TsmodelError("invalid", [...warnings, ...none.faults]);
  }
  for (const { name, columns } of tables)
    for (const { clean, note, repeats } of columns) {
      if (note) warnings.push({ message: `${name}.${clean}: ${note}` });
      if (repeats)
        warnings.push({
          message: `${name}.${clean} looks like a key, but is repeated or missing in ${counted(repeats, "row")}, so it has no unique test.`,
          hint: `To keep one row for each, give the model ${name} a unique_key and a dedupe_by.`,
        });
    }
  return { tables: await linkTables(tables, connection), warnings };
}

function withSheet(files: string, sheet: string | undefined): string {
  return sheet === undefined ? files : `sheet "${sheet}" of ${files}`;
}

async function surveyGroup(
  group: FileGroup,
  folder: DataFolder,
  keywords: ReadonlySet<string>,
  warnings: Fault[],
): Promise<SurveyedTable | TsmodelError> {
  const read = (footer_rows?: number) =>
    folder.readTyped({ files: [...group.patterns], sheet: group.sheet, footer_rows }, (typed, sql) =>
      describeTable(group, typed, sql, keywords, folder.connection),
    );
  const table = await read();
  // Of several files, some may have no totals, and would lose a row of data.
  const [fault] = table instanceof TsmodelError && group.files.length === 1 ? table.faults : [];
  if (!fault?.hint?.includes("`footer_rows: 1`")) return table;
  const trimmed = await read(1);
  if (trimmed instanceof TsmodelError) return trimmed;
  warnings.push({
    message: fault.message,
    hint: `Table ${group.name} has \`footer_rows: 1\`, which leaves out the last row of each file that it reads.`,
  });
  return { ...trimmed, hasFooter: true };
}

async function describeTable(
  group: FileGroup,
  typed: readonly TypedColumn[],
  sql: string,
  keywords: ReadonlySet<string>,
  connection: Connection,
): Promise<SurveyedTable> {
  const named = nameGiver();
  const columns = typed.map((column) => {
    const clean = named(snakeCase(column.name, "column"));
    return { ...column, clean, quote: keywords.has(clean) };
  });
  const list = columns.map(({ name, clean }) => `${quoteName(name)} as ${quoteName(clean)}`).join(", ");
  const { rows, facts } = await findFacts(group.name, `select ${list} from (${sql})`, columns, connection);
  return { ...group, rows, columns: columns.map((column, index) => ({ ...column, ...facts[index] })) };
}
