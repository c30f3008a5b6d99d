import type * as z from "zod";
import { toFileSource } from "../../ingest/file-source.ts";
import { registerStorageSecrets } from "../../storage/options.ts";
import { freshnessSchema } from "../config/config-schema.ts";
import { inheritLines, isMapping, Written } from "../files/written.ts";
import type { ConfigLayer, Freshness, SourceProperties, Values } from "../project.ts";
import { columnsOf, flatten } from "./columns.ts";
import { externalSql } from "./external-location.ts";
import { sourceSchema, tableSchema } from "./property-schema.ts";
import { checkEntry, configOf, type Reading } from "./reading.ts";
import { testsOf } from "./test-declarations.ts";

type SourceEntry = z.output<typeof sourceSchema>;
type TableEntry = z.output<typeof tableSchema>;
/** A source, a table or a folder's defaults. */
type Configuring = Pick<SourceEntry, "meta" | "config">;

/** The tables of one source. */
export function readSource(written: Written, reading: Reading): SourceProperties[] {
  const source = checkEntry(sourceSchema, written, "sources", reading);
  const config = configOf(written, "sources", reading);
  return written
    .at("tables")
    .items()
    .flatMap((table) => {
      const entry = checkEntry(tableSchema, table, "sources", reading);
      if (!source || !entry) return [];
      const own = readTable(source, entry, table, reading);
      return { ...own, config: [...config, ...own.config] };
    });
}

function readTable(source: SourceEntry, table: TableEntry, written: Written, reading: Reading): SourceProperties {
  const { report, secrets } = reading;
  const { place } = written;
  const label = `${source.name}.${table.name}`;
  const names = {
    name: table.name,
    identifier: table.identifier ?? table.name,
    schema: source.schema ?? source.name,
    database: source.database ?? undefined,
  };

  const columns = (table.columns ?? []).map((column) => ({ ...column, data_type: column.data_type ?? undefined }));
  const files = report.attempt(
    () => toFileSource({ label, projectDir: report.projectDir, place, source, table, columns }),
    { place },
  );
  registerStorageSecrets(files?.storage, secrets, files?.location);

  const { under, over } = reading.sourceDefaults([...reading.folders, source.name, table.name]);
  const asEntry = ({ values }: ConfigLayer) => ({ config: values });
  const entries = [...under.map(asEntry), source, table, ...over.map(asEntry)];
  const extras: Values = Object.assign({}, ...entries.map(extrasOf), table.external);
  const location = extras.external_location;
  const tags = [source, table].flatMap((entry) => [entry.tags ?? [], entry.config?.tags ?? []].flat().map(String));
  const { column: quote, ...quoting } = { ...source.quoting, ...table.quoting };
  return {
    ...names,
    sourceName: source.name,
    quoting,
    description: table.description ?? "",
    sourceDescription: source.description ?? "",
    loader: source.loader ?? undefined,
    place,
    folders: reading.folders,
    config: configOf(written, "sources", reading),
    ...flatten(columnsOf(table.columns, written, reading, { tags, quote }), testsOf(written, { tags }, reading)),
    freshness: freshnessOf(entries, (message) => report.warn({ message, place, node: label })),
    files,
    externalSql:
      typeof location === "string"
        ? report.attempt(() => externalSql(location, { ...names, ...extras }), { place, node: label })
        : undefined,
    unsupported: extras.plugin
      ? `It is read by the dbt-duckdb plugin "${extras.plugin}", and plugins are not supported.`
      : undefined,
  };
}

/** dbt-duckdb looks for its own keys in both `meta` and `config`. */
function extrasOf({ meta, config }: Configuring): Values {
  return { ...meta, ...(isMapping(config?.meta) && config.meta), ...config };
}

const SECONDS = { minute: 60, hour: 3600, day: 86_400 };

/** A later entry's keys overrule an earlier one's, one by one, and null turns off what was inherited. */
function freshnessOf(entries: readonly Configuring[], warn: (message: string) => void): Freshness | undefined {
  let limits: z.output<typeof freshnessSchema> = {};
  let loadedAt: Pick<Freshness, "loadedAtField" | "loadedAtQuery"> = {};
  for (const layer of entries.flatMap((entry) => [entry, entry.config ?? {}] as Values[])) {
    limits = layer.freshness === null ? {} : { ...limits, ...freshnessSchema.safeParse(layer.freshness).data };
    const { loaded_at_field: field, loaded_at_query: query } = layer;
    if (typeof query === "string") loadedAt = { loadedAtQuery: query };
    else if (field !== undefined) loadedAt = typeof field === "string" ? { loadedAtField: field } : {};
  }
  const [warnAfterSeconds, errorAfterSeconds] = (["warn_after", "error_after"] as const).map((key) => {
    const { count, period } = limits[key] ?? {};
    if (typeof count === "number" && period) return count * SECONDS[period];
    if (count || period) warn(`${key} needs both a count and a period, so it is not checked.`);
    return undefined;
  });
  if (warnAfterSeconds === undefined && errorAfterSeconds === undefined) return undefined;
  return { warnAfterSeconds, errorAfterSeconds, filter: limits.filter ?? undefined, ...loadedAt };
}

/** A package's source, with the keys that the root project's `overrides` entry for it sets. */
export function overridden(source: Written, patch: Written): Written {
  if (!isMapping(source.value) || !isMapping(patch.value)) return source;
  const patches = patch.at("tables").items();
  const tables = source
    .at("tables")
    .items()
    .map((table) => {
      const { value } = patches.find((other) => other.at("name").value === table.at("name").value) ?? {};
      return isMapping(table.value) && isMapping(value)
        ? inheritLines({ ...table.value, ...value }, table.value)
        : table.value;
    });
  const { overrides: _, ...keys } = patch.value;
  return new Written(inheritLines({ ...source.value, ...keys, tables }, source.value), source.place);
}
