import * as z from "zod";
import { failed } from "../base/faults.ts";
import type { Project, Values } from "../project/project.ts";
import { literalPattern, resolveLocation } from "../storage/location.ts";
import { quoteNames, quoteValue } from "../warehouse/sql-text.ts";

const FORMATS = ["parquet", "csv", "json"] as const;
const COMPRESSIONS: Readonly<Record<string, string>> = { gz: "gzip", zst: "zstd" };

const scalar = z.union([z.string(), z.number(), z.boolean()]);
const optionValue = z.union([scalar, z.array(scalar), z.record(z.string(), scalar)]);
const options = z.record(z.string().regex(/^\w+$/), optionValue).nullish();
type OptionValue = z.output<typeof optionValue>;

const externalConfig = z.object({
  location: z.string().nullish(),
  format: z.string().nullish(),
  delimiter: z.string().nullish(),
  options,
  parquet_read_options: options,
  csv_read_options: options,
  json_read_options: options,
});

interface ExternalFile {
  /** A file, or the folder of a partitioned model. */
  readonly location: string;
  /** The options of COPY. */
  readonly copyOptions: string;
  /** SQL that can follow FROM. */
  readonly reader: string;
}

/** Where and how an `external` model's rows are kept. As in dbt-duckdb, the location and write options are templates. */
export async function externalFile(
  project: Project,
  identifier: string,
  written: Values,
  render: (text: string) => Promise<string>,
): Promise<ExternalFile> {
  const parsed = externalConfig.safeParse(written);
  if (!parsed.success) throw failed(`The config of this external model is not valid: ${z.prettifyError(parsed.error)}`);
  const config = parsed.data;
  const write = new Map<string, OptionValue>();
  for (const [name, value] of [
    ...Object.entries(config.options ?? {}),
    ["format", config.format] as const,
    ["delimiter", config.delimiter] as const,
  ]) {
    if (value !== null && value !== undefined)
      write.set(name.toLowerCase(), typeof value === "string" ? await render(value) : value);
  }
  const partitions = [write.get("partition_by") ?? []]
    .flat()
    .flatMap((names) =>
      String(names)
        .replace(/[()"']/g, "")
        .split(","),
    )
    .map((name) => name.trim());
  write.delete("partition_by");

  const named = config.location ? await render(config.location) : undefined;
  const [, ending, packed = ""] = /(?:\.(csv|json|parquet))?(?:\.(gz|zst))?$/.exec(named?.toLowerCase() ?? "") ?? [];
  const format = String(write.get("format") ?? ending ?? (write.has("delimiter") ? "csv" : "parquet"))
    .toLowerCase()
    .replaceAll("'", "");
  const known = FORMATS.find((one) => one === format);
  if (!known) throw failed(`An external model's format is parquet, csv or json, not "${format}".`);
  write.set("format", known);
  if (known === "csv" && !write.has("header")) write.set("header", true);
  const compression = write.get("compression") ?? COMPRESSIONS[packed];
  if (compression !== undefined) write.set("compression", compression);

  const root = String(project.targetContext.external_root ?? ".");
  const location = resolveLocation(
    named ?? `${root}/${identifier}${partitions.length > 0 ? "" : `.${known}`}`,
    project.dir,
  );
  const isFolder = partitions.length > 0 || /^(true|1)$/i.test(String(write.get("per_thread_output")));
  const files = `${literalPattern(location)}${isFolder ? `/${"*/".repeat(partitions.length)}*.${known}` : ""}`;
  const read = {
    ...(known !== "parquet" && compression !== undefined && { compression: String(compression).replaceAll("'", "") }),
    ...config[`${known}_read_options`],
  };
  const copy = [...write].map(([name, value]) => `${name} ${writeOptionSql(value)}`);
  return {
    location,
    copyOptions: [...copy, ...(partitions.length > 0 ? [`partition_by (${quoteNames(partitions)})`] : [])].join(", "),
    reader: `read_${known}(${[quoteValue(files), ...Object.entries(read).map(([name, value]) => `${name} = ${valueSql(value)}`)].join(", ")})`,
  };
}

/** dbt-duckdb pastes a write option into COPY as it is, so its users write some as SQL: `'|'`, `(a, b)`, `{a: 1}`. */
function writeOptionSql(value: OptionValue): string {
  return typeof value === "string" && /^('.*'|\(.*\)|\{.*\})$/s.test(value) ? value : valueSql(value);
}

function valueSql(value: OptionValue): string {
  if (typeof value !== "object" || Array.isArray(value)) return quoteValue(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${quoteValue(key)}: ${quoteValue(item)}`)
    .join(", ")}}`;
}
