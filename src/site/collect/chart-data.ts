import { invalid } from "../../base/faults.ts";
import { grouped } from "../../base/wording.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import type { Column, Connection } from "../../warehouse/connection.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { quoteName } from "../../warehouse/sql-text.ts";
import type { ChartField, ChartSpec } from "../chart-schema.ts";
import type { Field, SiteChart, Value } from "../site-data.ts";
import { fieldType, toValue } from "./values.ts";

export type ChartData = Pick<SiteChart, "data" | "order" | "cut">;

/** What a chart can draw legibly. */
const MOST = { points: 5000, bars: 500, series: 10, heatMapRows: 100 };
/** How many points may be read in order to pick the largest. */
const MOST_READ = 200_000;
const DEFAULT_LIMIT = { bar: 20, line: 8, table: 20 };

/** The rows that one chart is drawn from. */
interface Input {
  readonly connection: Connection;
  readonly relation: string;
  /** FROM and WHERE. */
  readonly from: string;
  readonly columns: readonly Column[];
}

interface Point {
  readonly x: Value;
  /** Its series, or its row in a heat map. */
  readonly group: Value;
  readonly value: Value;
}

/** Runs a chart's query on `relation`, which is SQL. A chart that would mislead or be unreadable is refused. */
export async function readChart(connection: Connection, relation: string, spec: ChartSpec): Promise<ChartData> {
  const from = `from ${relation}${spec.where ? ` where (${spec.where}\n)` : ""}`;
  const input = { connection, relation, from, columns: await connection.describe(`from ${relation}`) };
  switch (spec.type) {
    case "table":
      return table(input, spec);
    case "figure": {
      const { fields, points } = await readPoints(input, [], spec.value);
      return { data: { columns: fields, rows: points.map(({ value }) => [value]) } };
    }
    case "heatmap":
      return heatMap(input, spec);
    case "bar":
    case "line":
      return barsOrLines(input, spec);
  }
}

async function table(input: Input, spec: Extract<ChartSpec, { type: "table" }>): Promise<ChartData> {
  const fields = spec.columns ?? input.columns.map(({ name }) => ({ sql: name }));
  let grouping = "";
  for (const field of fields) if (await isAggregate(input, field)) grouping = "group by all";
  const query = `select ${fields.map((field) => sqlOf(input, field)).join(", ")} ${input.from} ${grouping}`;
  const limit = spec.limit ?? DEFAULT_LIMIT.table;
  const { columns, rows } = await input.connection.read(`${query} order by ${spec.order_by ?? "all"}\n limit ${limit}`);
  const of = await input.connection.value<number>(`select count(*) from (${query})`);
  const isLabel = ({ sql }: ChartField) => /(^|_)(year|id|code|key)$/i.test(sql);
  return {
    data: {
      columns: fields.map((field, index) => describeField(field, columns[index], isLabel(field) ? "plain" : "number")),
      rows: rows.map((row) => row.map(toValue)),
    },
    ...(of > limit && { cut: { kept: limit, of } }),
  };
}

async function heatMap(input: Input, { x, y, value }: Extract<ChartSpec, { type: "heatmap" }>): Promise<ChartData> {
  const { fields, points } = await readPoints(input, [x, y], value);
  const order = await inOrder(input, y);
  refuseAbove(order.length, MOST.heatMapRows, "rows");
  refuseAbove(points.length, MOST.points, "cells");
  const rows = arranged(points, await inOrder(input, x), order).map((point) => [point.x, point.group, point.value]);
  return { data: { columns: fields, rows }, order };
}

async function barsOrLines(input: Input, spec: Extract<ChartSpec, { type: "bar" | "line" }>): Promise<ChartData> {
  const { x, y, series } = spec;
  const { fields, points } = await readPoints(input, series ? [x, series] : [x], y);
  const [xField, valueField] = [fields[0] as Field, fields.at(-1) as Field];

  // A limit keeps the largest bars, or the largest lines.
  const limited = spec.type === "bar" ? "x" : "group";
  const candidates = largestFirst(points, limited);
  const limit = spec.limit ?? (spec.type === "bar" && xField.type !== "text" ? Infinity : DEFAULT_LIMIT[spec.type]);
  const chosen = new Set(candidates.slice(0, limit));
  const kept = points.filter((point) => chosen.has(point[limited]));
  if (spec.type === "bar") refuseAbove(chosen.size, MOST.bars, "bars");
  refuseAbove(kept.length, MOST.points, "points");

  const groups = largestFirst(kept, "group");
  refuseAbove(groups.length, MOST.series, "series");
  const order = series?.order_by ? (await inOrder(input, series)).filter((name) => groups.includes(name)) : groups;
  const bySize = spec.type === "bar" && xField.type === "text" && !x.order_by;
  const rows = arranged(kept, bySize ? candidates : await inOrder(input, x), order);
  return {
    data: {
      columns: series ? [xField, valueField, fields[1] as Field] : fields,
      rows: rows.map((point) => (series ? [point.x, point.value, point.group] : [point.x, point.value])),
    },
    ...(series && { order }),
    ...(candidates.length > limit && { cut: { kept: limit, of: candidates.length } }),
  };
}

/** One value for each combination of the categories. Rows are never added up unless the chart says how. */
async function readPoints(input: Input, categories: readonly ChartField[], value: ChartField) {
  const aggregate = await isAggregate(input, value);
  const selected = [
    ...categories.map((field) => sqlOf(input, field)),
    `${aggregate ? "" : "first"}(${sqlOf(input, value)})`,
  ];
  const keys = categories.map((_, index) => index + 1).join(", ");
  const { columns, rows } = await input.connection.read(
    `select ${selected.join(", ")}, count(*) ${input.from} ${keys && `group by ${keys} order by ${keys}`} limit ${MOST_READ + 1}`,
  );
  refuseAbove(rows.length, MOST_READ, "points");
  if (!aggregate && rows.some((row) => Number(row.at(-1)) > 1)) {
    const each = categories.map(({ sql }) => sql).join(" and ");
    throw invalid(`${value.sql} has more than one row${each && ` for one ${each}`}.`, {
      hint: `Say how to combine them, as in sum(${value.sql}).`,
    });
  }
  const fields = [...categories, value].map((field, index) =>
    describeField(field, columns[index], index < categories.length ? "plain" : "number"),
  );
  if (categories.length > 0 && fields.at(-1)?.type !== "number")
    throw invalid(`${value.sql} is ${columns[categories.length]?.type}, and only a number can be drawn.`);
  const points = rows.map((row): Point => {
    const [x = null, group = null] = row.slice(0, categories.length).map(toValue);
    return { x, group, value: toValue(row[categories.length]) };
  });
  return { fields, points };
}

/** A category's values, by its `order_by` or else by themselves. */
async function inOrder(input: Input, field: ChartField): Promise<Value[]> {
  const [sql, order] = [sqlOf(input, field), field.order_by ?? "1"];
  const read = async (query: string) => (await input.connection.read(query)).rows.map(([cell]) => toValue(cell));
  try {
    return await read(`select ${sql} ${input.from} group by 1 order by ${order}\n`);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    // The order is by another column, not by an aggregate.
    const ranked = `select ${sql} as category, row_number() over (order by ${order}\n) as place ${input.from}`;
    return read(`select category from (${ranked}) group by category order by min(place)`);
  }
}

function largestFirst(points: readonly Point[], key: "x" | "group"): Value[] {
  const totals = new Map<Value, number>();
  for (const point of points) totals.set(point[key], (totals.get(point[key]) ?? 0) + (Number(point.value) || 0));
  return [...totals].sort(([, a], [, b]) => b - a).map(([category]) => category);
}

function arranged(points: readonly Point[], xs: readonly Value[], groups: readonly Value[]): Point[] {
  const places = new Map(xs.map((x, index) => [x, index]));
  const place = ({ x, group }: Point) => (places.get(x) ?? 0) * groups.length + groups.indexOf(group);
  return points.toSorted((a, b) => place(a) - place(b));
}

/** Only an aggregate gives a row where there are none. */
async function isAggregate(input: Input, field: ChartField): Promise<boolean> {
  if (findColumn(input.columns, field.sql)) return false;
  const { rows } = await input.connection.read(`select ${sqlOf(input, field)} from ${input.relation} where false`);
  return rows.length > 0;
}

/** A column's name needs no quotes in YAML, even one with a space or a keyword's spelling. */
function sqlOf({ columns }: Input, { sql }: ChartField): string {
  return findColumn(columns, sql) ? quoteName(sql) : `(${sql}\n)`;
}

function describeField({ sql, label, format }: ChartField, column: Column | undefined, usual: string): Field {
  const name = /^count\(\*?\)$/i.test(sql) ? "count" : sql.replace(/^(?:sum\((\w+)\)|(\w+)::\w+)$/i, "$1$2");
  return { label: label ?? asHeading(name), type: fieldType(column?.type ?? ""), format: format ?? usual };
}

export function asHeading(name: string): string {
  return /^\w+$/.test(name) ? name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ") : name;
}

function refuseAbove(amount: number, most: number, what: string): void {
  if (amount > most)
    throw invalid(`It has more than ${grouped(most)} ${what}.`, {
      hint: "Narrow it with `where`, or use coarser categories.",
    });
}
