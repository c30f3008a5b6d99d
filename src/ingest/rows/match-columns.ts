import { nearest } from "../../base/suggest.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { columnKey, type FileColumn, type FileSource, isLoadColumn, looseKey } from "../file-source.ts";
import { type Field, fileError, shown } from "../formats/raw-table.ts";
import { folderValues } from "../list-files.ts";
import type { Batch } from "./batches.ts";

interface Match {
  /** The declared columns, each with the field that it reads, if the files have one. */
  readonly declared: readonly { readonly column: FileColumn; readonly field: Field | undefined }[];
  /** The `key=value` folders that the source names without a type. */
  readonly folders: readonly Field[];
  /** The fields that no declared column reads, each with a name of its own. */
  readonly others: readonly (Field & { readonly unnamed: boolean })[];
}

/** Pairs a source's columns with a batch's fields and `key=value` folders. A file's own column beats a folder. */
export function matchColumns(batch: Batch, source: FileSource): Match {
  const [{ fields, file }] = batch;
  const free = new Set(fields);
  const found = new Map<FileColumn, Field>();
  const declaredKeys = new Set(source.columns.flatMap(({ name, aliases }) => [name, ...aliases].map(columnKey)));
  const repeats = repeatsOf(fields);
  for (const keyOf of [columnKey, looseKey]) {
    for (const column of source.columns.filter((column) => !found.has(column))) {
      const keys = [column.name, ...column.aliases].map(keyOf);
      const same = [...free].filter(({ name }) => name !== "" && keys.includes(keyOf(name)));
      if (same.length > 1 && !(isRepeat(same) && declaredKeys.has(columnKey(`${same[0]?.name.trim()}_1`))))
        throw fileError(
          file,
          undefined,
          `both ${same.map(({ name }) => shown(name)).join(" and ")} could be column ${column.name}.`,
          isRepeat(same)
            ? `Also declare a column ${same[0]?.name.trim()}_1, which reads the second of them.`
            : "Declare each of them under its own name.",
        );
      const field =
        same[0] ?? repeats.find((repeat) => free.has(repeat.field) && keys.includes(keyOf(repeat.name)))?.field;
      if (field) found.set(column, field);
      if (field) free.delete(field);
    }
  }
  const declared = source.columns.map((column) => ({
    column,
    field: found.get(column) ?? folderField(batch, column.name),
  }));
  const absent = declared.filter(({ column, field }) => !field && !column.optional).map(({ column }) => column.name);
  if (absent.length > 0) {
    const near = nearest(
      absent[0] as string,
      [...free].map(({ name }) => name),
    );
    const has =
      fields
        .slice(0, 30)
        .map(({ name }) => shown(name))
        .join(", ") + (fields.length > 30 ? ", ..." : "");
    throw fileError(
      file,
      undefined,
      `there is no column ${absent.join(" or ")}, which source ${source.label} declares. The file has ${has}.`,
      `${near ? `If ${shown(near)} is the same column, add it to \`aliases\`. ` : ""}Mark a column \`optional: true\` if files may lack it.`,
    );
  }

  const taken = new Set(source.columns.map(({ name }) => columnKey(name)));
  const others = [...free].map((field) => {
    const own = field.name.normalize("NFC").trim().replace(/\s+/g, " ");
    const base = own || `column${fields.indexOf(field) + 1}`;
    let name = base;
    for (let count = 1; taken.has(columnKey(name)) || isLoadColumn(name); count++) name = `${base}_${count}`;
    taken.add(columnKey(name));
    return { ...field, name, unnamed: own === "" };
  });
  const folders = source.untypedNames.flatMap((name) =>
    taken.has(columnKey(name)) ? [] : (folderField(batch, name) ?? []),
  );
  return { declared, folders, others };
}

function isRepeat(fields: readonly Field[]): boolean {
  return new Set(fields.map(({ name }) => columnKey(name))).size === 1;
}

/** The fields whose name an earlier one has. As in DuckDB, the second `Name` goes by `Name_1`. */
function repeatsOf(fields: readonly Field[]): { name: string; field: Field }[] {
  const counts = new Map<string, number>();
  return fields.flatMap((field) => {
    const count = counts.get(columnKey(field.name)) ?? 0;
    counts.set(columnKey(field.name), count + 1);
    return count > 0 ? { name: `${field.name.trim()}_${count}`, field } : [];
  });
}

/** One value for each file of a batch, as a column of its scan. */
export function perFile(values: readonly (string | null)[]): string {
  return new Set(values).size === 1 ? `${quoteValue(values[0])}::varchar` : `${quoteValue(values)}[_file + 1]`;
}

function folderField(batch: Batch, name: string): Field | undefined {
  if (!folderValues(batch[0].file.name).has(columnKey(name))) return undefined;
  return {
    name,
    type: "VARCHAR",
    sql: perFile(batch.map(({ file }) => folderValues(file.name).get(columnKey(name)) ?? null)),
  };
}
