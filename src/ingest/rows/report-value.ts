import type { TsmodelError } from "../../base/faults.ts";
import { isNumeric } from "../../warehouse/column-types.ts";
import type { Connection } from "../../warehouse/connection.ts";
import type { FileColumn } from "../file-source.ts";
import { fileError, type RawTable, shown } from "../formats/raw-table.ts";
import { kindOf } from "../values/sql-type.ts";
import { scanOf } from "./batches.ts";

/** The first value in a file that meets a condition, and where it is. */
export async function firstWhere(probe: Connection, table: RawTable, raw: string, condition: string) {
  const numbered = `select row_number() over () as _row, * from ${scanOf([table])}`;
  const [found] = await probe.query<{ n: number; value: string }>(
    `select min(_row) as n, arg_min((${raw})::varchar, _row) as value from (${numbered}) where ${condition}`,
  );
  return { where: await table.locate(found?.n ?? 1), value: found?.value ?? "" };
}

export function badValueError(
  table: RawTable,
  column: FileColumn,
  { where, value, count, inFolder }: { where: string; value: string; count: number; inFolder: boolean },
  canRescue: boolean,
): TsmodelError {
  const more = count > 1 ? `, nor do ${count - 1} more in this column` : "";
  const cause = `${shown(value)} does not fit ${column.type}${more}.`;
  const rescue = canRescue ? " `on_bad_value: rescue` loads null instead, and keeps the text in _rescued." : "";
  return fileError(
    table.file,
    `${inFolder ? "folder" : `${where}, column`} ${column.name}`,
    cause,
    advice(column.type, value) + rescue,
  );
}

function advice(type: string, value: string): string {
  const kind = kindOf(type);
  if (/^(n\/?a|null|none|nan|nil|#n\/a|\\n|[-?.]+|0000-00-00[ 0:]*)$/i.test(value))
    return `If it means "no value", add it to \`null_values\`.`;
  if (kind === "timestamp" && /:\d\d[.,]\d{7}/.test(value))
    return "Declare the column as timestamp_ns to keep every digit.";
  if (kind === "date" && /\d:\d\d/.test(value)) return "Declare the column as a timestamp to keep the time.";
  if ((kind === "date" || kind === "timestamp") && /^(\d{5}(\.\d+)?|\d{10}|\d{13})$/.test(value))
    return "If it counts days or seconds, set `date_format` to excel, epoch_s or epoch_ms.";
  if (kind === "date" || kind === "timestamp")
    return "If it is a date, give its form in `date_format`, or check `day_first`.";
  if (kind === "nested" && /DATE|TIMESTAMP/.test(type))
    return "Mend the value, or declare a type that holds it. A date inside it may need `day_first` or `date_format`.";
  if (isNumeric(type) && /^[-+]?[\d.,]+(e[-+]?\d+)?$/i.test(value))
    return "Values are never rounded or cut: mend it, or declare a type that holds it.";
  const [, before, after] = /^[-+(]?(\p{Sc}|[A-Z]{3} )?\s*-?\d[\d.,\s]*([\p{Sc}%°\p{L}]{1,5})?\)?$/u.exec(value) ?? [];
  const unit = (before ?? after)?.trim();
  if (isNumeric(type) && unit) return `If every value is in ${unit}, set \`unit: "${unit}"\`.`;
  return "Mend the value, or declare a type that holds it.";
}
