import * as z from "zod";
import { failed } from "../base/faults.ts";
import type { PublishConfig } from "../project/node-config.ts";
import type { Store } from "../storage/store.ts";
import { writeThrough } from "../storage/write-through.ts";
import { CSV_OPTIONS, escapeFormulas } from "./csv-columns.ts";
import { partitionFolder } from "./partitions.ts";
import { describeSubject, followsSchema, planPublish, rowsIn, type Subject } from "./plan.ts";
import type { PublishRequest, PublishResult } from "./request.ts";
import { isDesktopLitter, type TableFolder } from "./table-folder.ts";
import { type FileFormat, type WrittenFile, writeBatch } from "./write-batch.ts";

/** Spark, Hive and Arrow pass over a file whose name starts with an underscore. */
const RECORD_FILE = "_tsmodel.json";

/** It marks the folder as tsmodel's, and lists the only files there that tsmodel may replace or delete. */
const recordSchema = z.object({
  /** Absent while files are being replaced, so that a publish that was cut short is done again in full. */
  follows: followsSchema.optional(),
  shape: z.string(),
  files: z.array(
    z.object({ path: z.string(), partition: z.record(z.string(), z.string().nullable()), rows: z.number() }),
  ),
});

type FolderRecord = z.infer<typeof recordSchema>;

/** Publishes a model as Parquet or CSV files. Each file is replaced atomically, but a set of files is not. */
export async function publishPlainFiles(
  { connection, store, context }: TableFolder,
  request: PublishRequest,
  publish: PublishConfig,
): Promise<PublishResult> {
  const present = new Set((await store.list()).map(({ path }) => path).filter((path) => !isDesktopLitter(path)));
  const record = await readRecord(store, present);
  const subject = await describeSubject(connection, request);
  const shape = shapeOf(subject, publish);
  const files = (record?.files ?? []).filter(({ path }) => present.has(path));
  const published = record?.shape === shape && record.follows ? { follows: record.follows, files } : undefined;
  const plan = await planPublish(connection, subject, published && { ...published, shape: "same" }, isCsv(publish));
  const save = (next: Omit<FolderRecord, "shape">) => store.put(RECORD_FILE, JSON.stringify({ shape, ...next }));
  if (plan.mode === "unchanged") {
    if (plan.follows.build !== record?.follows?.build) await save({ follows: plan.follows, files });
    return { mode: "unchanged", rows: 0 };
  }

  const kept = files.filter(({ partition, rows }) => rows > 0 && !plan.replaces(partition));
  const format = fileFormat(subject, publish, new Set(kept.map(({ path }) => path)));
  const { result: written } = await writeThrough(store, context.cacheDir, async (folder) => {
    const made: WrittenFile[] = [];
    for (const batch of plan.batches) made.push(...(await writeBatch(connection, folder, batch, format)));
    // With no file at all, a reader would not even learn the columns.
    if (kept.length + made.length === 0) {
      const empty = { from: subject.from, partitions: [{ values: {}, rows: 0 }] };
      const whole = fileFormat({ ...subject, partitionBy: [] }, publish, new Set());
      made.push(...(await writeBatch(connection, folder, empty, whole)));
    }
    const entries = made.map(({ path, partition, rows }) => ({ path, partition, rows }));
    const ours = new Set(files.map(({ path }) => path));
    const taken = entries.find(({ path }) => present.has(path) && !ours.has(path));
    if (taken) throw notOurs(store, taken.path);
    await save({ files: [...files, ...entries] });
    return entries;
  });
  const live = [...kept, ...written];
  const livePaths = new Set(live.map(({ path }) => path));
  await store.delete(files.map(({ path }) => path).filter((path) => !livePaths.has(path)));
  await save({ follows: plan.follows, files: live });
  return { mode: plan.mode, rows: rowsIn(written) };
}

async function readRecord(store: Store, present: ReadonlySet<string>): Promise<FolderRecord | undefined> {
  const text = present.has(RECORD_FILE) ? (await store.read(RECORD_FILE))?.toString() : undefined;
  if (text === undefined) {
    const [stranger] = present;
    if (stranger !== undefined) throw notOurs(store, stranger);
    return undefined;
  }
  try {
    return recordSchema.parse(JSON.parse(text));
  } catch {
    throw failed(`${store.describe(RECORD_FILE)} is damaged, so tsmodel cannot tell which files there are its own.`, {
      hint: "Delete the folder; the next publish writes it again.",
    });
  }
}

function notOurs(store: Store, path: string): Error {
  return failed(`${store.describe("")} holds files that are not part of this export, such as ${path}.`, {
    hint: "Nothing was written. Move them away, or publish to another folder.",
  });
}

function isCsv({ format }: PublishConfig): boolean {
  return format === "csv";
}

/** Files in one folder must agree on all of this. */
function shapeOf({ columns, partitionBy, request }: Subject, publish: PublishConfig): string {
  return JSON.stringify([
    publish.format,
    isCsv(publish) && publish.escape_formulas,
    columns.map(({ name, type }) => `${name} ${type}`),
    partitionBy.map(({ name }) => name),
    request.config.sort_by,
    request.config.zorder_by,
  ]);
}

function fileFormat({ columns, partitionBy, request }: Subject, publish: PublishConfig, used: Set<string>): FileFormat {
  const layout = request.config;
  if (isCsv(publish)) {
    // People open a CSV file by itself, so it has a steady name and all of its columns.
    const nameFile: FileFormat["nameFile"] = (partition) => `${partitionFolder(partition)}${request.name}.csv`;
    const cells = publish.escape_formulas ? columns.map(escapeFormulas) : columns;
    return { columns: cells, partitionBy, layout, csv: CSV_OPTIONS, nameFile };
  }
  return {
    columns: columns.filter((column) => !partitionBy.includes(column)),
    partitionBy,
    layout,
    nameFile(partition) {
      for (let part = 0; ; part++) {
        const path = `${partitionFolder(partition)}part-${String(part).padStart(5, "0")}.parquet`;
        if (used.has(path)) continue;
        used.add(path);
        return path;
      }
    },
  };
}
