import * as z from "zod";
import type { Connection } from "../warehouse/connection.ts";
import { quoteNames, relationSql } from "../warehouse/sql-text.ts";
import { csvColumns } from "./csv-columns.ts";
import { findPartitions, type Partition, type PartitionValues, partitionColumns, partitionKey } from "./partitions.ts";
import { type PortableColumn, portableColumns } from "./portable-columns.ts";
import { type Changes, hasLogColumn, type PublishRequest } from "./request.ts";

/** The state of the warehouse that a published table mirrors. */
export const followsSchema = z.object({
  warehouse: z.string(),
  generation: z.number(),
  build: z.number(),
  run: z.string(),
  /** Of the rows, in any order. Incremental models have none. */
  digest: z.string().optional(),
});

export type Follows = z.infer<typeof followsSchema>;

/** The model, as it is to be published. */
export interface Subject {
  readonly request: PublishRequest;
  readonly from: string;
  readonly columns: readonly PortableColumn[];
  readonly partitionBy: readonly PortableColumn[];
}

/** What is published now. */
export interface Published {
  readonly follows: Follows;
  /** `wider` when the model has only gained or moved columns, so that the files already there still fit it. */
  readonly shape: "same" | "wider" | "different";
  readonly files: readonly { readonly partition: PartitionValues; readonly rows: number }[];
}

/** Some partitions of a relation, to be written out. */
export interface Batch {
  readonly from: string;
  readonly partitions: readonly Partition[];
}

export interface Plan {
  readonly mode: "overwrite" | "append" | "partitions" | "unchanged";
  readonly follows: Follows;
  readonly batches: readonly Batch[];
  /** Whether the files that a partition has now make way. */
  replaces(partition: PartitionValues): boolean;
  /** The changed rows with their `_change_type`, when they are known and are not just the rows of `batches`. */
  readonly changes?: string;
}

const NOTHING = { mode: "unchanged", batches: [], replaces: () => false } as const;

export async function describeSubject(connection: Connection, request: PublishRequest): Promise<Subject> {
  const from = relationSql(request.relation);
  const convert = request.config.publish?.format === "csv" ? csvColumns : portableColumns;
  const columns = convert(await connection.describe(`from ${from}`));
  return { request, from, columns, partitionBy: partitionColumns(columns, request.config.partition_by) };
}

export function rowsIn(items: readonly { readonly rows: number }[]): number {
  return items.reduce((sum, { rows }) => sum + rows, 0);
}

/**
 * The least writing that makes the published table equal to the model. With `wholePartitions`, a partition that gains
 * rows is written again rather than added to.
 */
export async function planPublish(
  connection: Connection,
  subject: Subject,
  published: Published | undefined,
  wholePartitions = false,
): Promise<Plan> {
  const { request, from, partitionBy } = subject;
  const { warehouseId: warehouse, generation, build } = request;
  const line = { warehouse, generation, build, run: (await request.runOf?.(build)) ?? request.runId };
  const last = published?.shape === "different" ? undefined : published?.follows;
  const sameLine = last?.warehouse === warehouse && last.generation === generation;
  const sameShape = published?.shape === "same";
  // A copy of this warehouse has its id and its build numbers, but runs of its own.
  const ancestor =
    sameLine && last.build <= build && (!request.runOf || (await request.runOf(last.build)) === last.run);

  // Whatever the records say, a shortcut must end with as many rows as the model has.
  const total = await connection.value<number>(`select count(*) from ${from}`);
  const addsUp = ({ batches, replaces }: Omit<Plan, "follows">) => {
    const kept = published?.files.filter(({ partition }) => !replaces(partition)) ?? [];
    return rowsIn([...kept, ...batches.flatMap(({ partitions }) => partitions)]) === total;
  };
  if (ancestor && last.build === build && sameShape && addsUp(NOTHING)) return { ...NOTHING, follows: last };

  const digest = request.config.materialized === "incremental" ? undefined : await digestOf(connection, subject);
  const follows = { ...line, ...(digest && { digest }) };
  if (sameLine && digest && digest === last.digest && sameShape && addsUp(NOTHING)) return { ...NOTHING, follows };

  const all = await findPartitions(connection, from, partitionBy);
  const clash = hasLogColumn(subject.columns);
  const changes = ancestor && last.build < build && !clash ? await request.changesSince(last.build) : undefined;
  const partial = changes && (await planChanges(connection, subject, changes, all, wholePartitions));
  if (partial && addsUp(partial)) return { ...partial, follows };
  return { mode: "overwrite", follows, batches: [{ from, partitions: all }], replaces: () => true };
}

/** A partition that lost or changed a row is written again from the model; one that only gained rows is added to. */
async function planChanges(
  connection: Connection,
  { from, columns, partitionBy }: Subject,
  { sql, appendOnly }: Changes,
  all: readonly Partition[],
  wholePartitions: boolean,
): Promise<Omit<Plan, "follows">> {
  const names = quoteNames(columns.map(({ name }) => name));
  const rowsOf = (types: string) => `(select ${names} from (${sql}\n) where _change_type in (${types}))`;
  const gains = rowsOf("'insert', 'update_postimage'");
  const gaining = await findPartitions(connection, gains, partitionBy);
  const losing = appendOnly ? [] : await findPartitions(connection, rowsOf("'delete', 'update_preimage'"), partitionBy);
  const stale = new Set([...losing, ...(wholePartitions ? gaining : [])].map(({ values }) => partitionKey(values)));
  const replaces = (values: PartitionValues) => stale.has(partitionKey(values));
  const batches = [
    { from, partitions: all.filter(({ values }) => replaces(values)) },
    { from: gains, partitions: gaining.filter(({ values }) => !replaces(values)) },
  ];
  if (stale.size === 0) return { mode: gaining.length > 0 ? "append" : "unchanged", batches, replaces };
  const changes = `(select ${names}, _change_type::varchar as _change_type from (${sql}\n))`;
  return { mode: partitionBy.length > 0 ? "partitions" : "overwrite", batches, replaces, changes };
}

/** Nested values are hashed as text, because DuckDB's hash takes an empty list and a null one for the same. */
function digestOf(connection: Connection, { from, columns }: Subject): Promise<string> {
  const values = columns.flatMap(({ sql, stored }) => {
    const text = stored.kind !== "scalar" || stored.sql === "VARCHAR";
    return [text ? `encode((${sql})::varchar)` : sql, `(${sql}) is null`];
  });
  return connection.value<string>(`select concat(count(*), '-', sum(hash(hash(${values.join(", ")})))) from ${from}`);
}
