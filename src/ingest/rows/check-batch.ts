import { groupsOf } from "../../base/lists.ts";
import { counted } from "../../base/wording.ts";
import type { Connection } from "../../warehouse/connection.ts";
import type { FileColumn, FileSource, ValueRules } from "../file-source.ts";
import type { Field } from "../formats/raw-table.ts";
import { refuseTotals } from "../formats/totals.ts";
import { conversion } from "../values/convert.ts";
import { type Batch, scanOf } from "./batches.ts";
import { matchColumns } from "./match-columns.ts";
import { badValueError, firstWhere } from "./report-value.ts";
import { type Pairing, settle } from "./settle.ts";

/** Files whose values have all been checked, with the SQL that reads them. */
export interface CheckedBatch {
  readonly batch: Batch;
  readonly rowCounts: readonly number[];
  /** By declared column. `rescued` is its text in rows where it did not fit. */
  readonly values: ReadonlyMap<string, { readonly value: string; readonly rescued?: string }>;
  /** The names given to columns that have no header and no values: a separator at the end of each line makes one. */
  readonly hollow: ReadonlySet<string>;
}

export interface CheckOptions {
  readonly probe: Connection;
  /** With its types as DuckDB spells them. */
  readonly source: FileSource;
  /** Whether messages may point to `on_bad_value`, which a seed lacks. */
  readonly canRescue: boolean;
  /** Told of values that were rescued. */
  readonly warn?: (message: string) => void;
}

type Settled = ReadonlyMap<string, ValueRules>;

/**
 * Checks every value of every declared column before any model sees one, whichever columns the model selects.
 * One cheap scan clears the files whose values are all plain. Only the rest are parsed with care.
 */
export async function checkBatch(batch: Batch, options: CheckOptions): Promise<CheckedBatch[]> {
  const { probe, source } = options;
  for (const table of batch) await refuseTotals(probe, table);
  const pairings = pairingsOf(batch, source);
  const unnamed = matchColumns(batch, source).others.filter((field) => field.unnamed);
  const tests = pairings.flatMap(({ conversion: { plain } }) => plain ?? []);
  const measures = [
    `bool_and(${tests.join(" and ") || "true"})`,
    ...unnamed.map(({ sql }) => `bool_or(trim(${sql}::varchar) <> '')`),
  ];
  const { rows } = await probe.read(
    `select _file, count(*), ${measures.join(", ")} from ${scanOf(batch)} group by _file`,
  );
  const byFile = new Map(rows.map(([file, ...cells]) => [file, cells]));
  const files = batch.map((table, index) => {
    const [count = 0, plain = true, ...filled] = byFile.get(index) ?? [];
    const hollow = unnamed.filter((_, at) => !filled[at]).map(({ name }) => name);
    return { table, count: Number(count), plain: plain === true, hollow, settled: new Map() as Settled };
  });

  const rough = files.filter(({ plain }) => !plain);
  if (rough.length > 0) {
    const settled = await settle(probe, tablesOf(rough), (tables) => pairingsOf(tables, source));
    for (const [index, file] of rough.entries()) file.settled = settled[index] as Settled;
  }
  const checked: CheckedBatch[] = [];
  for (const group of groupsOf(files, ({ plain, hollow, settled }) => JSON.stringify([plain, hollow, [...settled]]))) {
    const [{ plain, hollow, settled }] = group;
    const tables = tablesOf(group);
    const values = plain
      ? new Map(pairingsOf(tables, source).map(({ column, conversion }) => [column.name, { value: conversion.quick }]))
      : await checkWithCare(tables, settled, options);
    checked.push({ batch: tables, rowCounts: group.map(({ count }) => count), values, hollow: new Set(hollow) });
  }
  return checked;
}

function tablesOf(files: readonly { table: Batch[0] }[]): Batch {
  return files.map(({ table }) => table) as unknown as Batch;
}

function pairingsOf(batch: Batch, source: FileSource, settled?: Settled): (Pairing & { inFolder: boolean })[] {
  return matchColumns(batch, source).declared.flatMap(({ column, field }) => {
    if (!field) return [];
    const rules = { ...column, ...settled?.get(column.name) };
    const inFolder = !batch[0].fields.includes(field);
    return [{ column, inFolder, conversion: conversion(field, column.type, rules, batch[0].continental) }];
  });
}

async function checkWithCare(batch: Batch, settled: Settled, { probe, source, canRescue, warn }: CheckOptions) {
  const pairings = pairingsOf(batch, source, settled);
  const isBad = ({ conversion: { plain, raw, careful } }: Pairing) =>
    plain === undefined ? "false" : `case when ${plain} then false else ${raw} is not null and ${careful} is null end`;
  const counts = pairings.map(
    (pairing) => `count_if(${isBad(pairing)}), bool_and(${pairing.conversion.plain ?? true})`,
  );
  const { rows } = await probe.read(
    `select _file, ${counts.join(", ")} from ${scanOf(batch)} group by _file order by _file`,
  );

  const values = new Map<string, { value: string; rescued?: string }>();
  for (const [at, pairing] of pairings.entries()) {
    const {
      column,
      conversion: { quick, careful, raw },
    } = pairing;
    const bad = rows.find((row) => Number(row[1 + at * 2]) > 0);
    if (bad && source.onBadValue === "fail") {
      const table = batch[Number(bad[0])] as Batch[0];
      const alone = pairingsOf([table], source, settled)[at] as Pairing;
      const found = await firstWhere(probe, table, alone.conversion.raw, isBad(alone));
      throw badValueError(
        table,
        column,
        { ...found, count: Number(bad[1 + at * 2]), inFolder: pairing.inFolder },
        canRescue,
      );
    }
    if (bad) {
      const count = rows.reduce((sum, row) => sum + Number(row[1 + at * 2]), 0);
      const values = `${counted(count, "value")} of column ${column.name} did not fit ${column.type}`;
      warn?.(`Source ${source.label}: ${values} and went to _rescued, first in ${batch[Number(bad[0])]?.file.name}.`);
    }
    const value = rows.every((row) => row[2 + at * 2]) ? quick : careful;
    values.set(column.name, {
      value,
      ...(bad && { rescued: `case when ${isBad(pairing)} then (${raw})::varchar end` }),
    });
  }
  return values;
}

/** Even DuckDB's common type for an undeclared column may not hold every value: a long BIGINT beside a DOUBLE. */
export async function requireFit(probe: Connection, batch: Batch, column: FileColumn, field: Field): Promise<void> {
  const { plain, raw } = conversion(field, column.type, column);
  if (plain === undefined) return;
  const [bad] = await probe.query<{ file: number; count: number }>(
    `select _file as file, count(*) as count from ${scanOf(batch)} where not ${plain} group by 1 order by 1 limit 1`,
  );
  if (!bad) return;
  const table = batch[bad.file] as Batch[0];
  throw badValueError(
    table,
    column,
    { ...(await firstWhere(probe, table, raw, `not ${plain}`)), count: bad.count, inFolder: false },
    true,
  );
}
