import * as z from "zod";
import { columnFileShape, sourceFileShape, tableFileShape } from "../../ingest/file-options.ts";
import { chartsSchema } from "../../site/chart-schema.ts";
import { freshnessSchema } from "../config/config-schema.ts";
import { flag, mapping, optionalKeys, quoting, unused, word, words } from "../files/shapes.ts";

/** Stand-ins for the parts that have readers of their own. The JSON Schema puts their full shapes in their place. */
export const configBlock = mapping.describe("Config keys, as in config().");
export const testList = z.array(z.unknown()).describe("Generic tests.");

const prose = z.union([z.string(), z.number(), z.boolean()]).transform(String);

const constraint = z.strictObject({
  type: z.enum(["not_null", "unique", "primary_key", "foreign_key", "check", "custom"]),
  ...optionalKeys({
    name: word,
    expression: z.string(),
    columns: words,
    to: z.string(),
    to_columns: words,
    warn_unenforced: flag,
    warn_unsupported: flag,
  }),
});

const tested = { data_tests: testList, tests: testList };

const columnKeys = {
  name: word,
  ...optionalKeys({
    description: prose,
    data_type: z.string(),
    constraints: z.array(constraint),
    ...tested,
    meta: mapping,
    tags: words,
    quote: flag,
    config: z.looseObject(optionalKeys({ meta: mapping, tags: words })),
    granularity: unused,
    entity: unused,
    dimension: unused,
    policy_tags: unused,
  }),
};
const column = z.strictObject(columnKeys);

const described = { description: prose, config: configBlock, meta: mapping, tags: words, docs: mapping };
const node = { ...described, ...tested, columns: z.array(column), group: z.string() };

const inheritedColumns = z.strictObject({ include: words, exclude: words.optional() });

const version = z.strictObject({
  v: word,
  ...optionalKeys({
    ...node,
    defined_in: z.string(),
    columns: z.array(z.union([column, inheritedColumns])),
    constraints: z.array(constraint),
    access: z.string(),
    deprecation_date: word,
  }),
});

export const modelSchema = z.strictObject({
  name: word,
  ...optionalKeys({
    ...node,
    constraints: z.array(constraint),
    charts: chartsSchema,
    versions: z.array(version),
    latest_version: word,
    access: z.string(),
    deprecation_date: word,
    time_spine: mapping,
    semantic_model: unused,
    metrics: unused,
    derived_semantics: unused,
    agg_time_dimension: unused,
    primary_entity: unused,
  }),
});

const plainNodeSchema = z.strictObject({ name: word, ...optionalKeys(node) });
const snapshotSchema = z.strictObject({ name: word, ...optionalKeys({ ...node, relation: z.string() }) });

const located = {
  ...described,
  freshness: freshnessSchema,
  loaded_at_field: z.string(),
  loaded_at_query: z.string(),
  quoting,
};

export const tableSchema = z.strictObject({
  name: word,
  ...optionalKeys({
    ...located,
    ...tested,
    identifier: word,
    columns: z.array(z.strictObject({ ...columnKeys, ...columnFileShape })),
    external: mapping,
  }),
  ...tableFileShape,
});

/** Its tables are checked one by one, so that a fault in one does not hide those in the rest. */
export const tableList = z.array(z.unknown());

export const sourceSchema = z.strictObject({
  name: word,
  ...optionalKeys({
    ...located,
    database: word,
    schema: word,
    loader: z.string(),
    overrides: z.string(),
    tables: tableList,
  }),
  ...sourceFileShape,
});

export const exposureSchema = z.strictObject({
  name: word,
  type: z.enum(["dashboard", "notebook", "analysis", "ml", "application"]),
  ...optionalKeys({
    ...described,
    label: z.string(),
    url: z.string(),
    maturity: z.enum(["high", "medium", "low"]),
    owner: z.looseObject(optionalKeys({ name: word, email: words })),
    depends_on: z.array(z.string()),
  }),
});

const fixtureKeys = optionalKeys({
  rows: z.union([z.array(mapping), z.string()]),
  format: z.enum(["dict", "csv", "sql"]),
  fixture: z.string().describe("The name of a file in the fixtures folder under a test path."),
});
const fixture = z.strictObject(fixtureKeys);

export const unitTestSchema = z.strictObject({
  name: word,
  model: word,
  expect: fixture,
  ...optionalKeys({
    description: prose,
    config: configBlock,
    given: z.array(z.strictObject({ input: z.string(), ...fixtureKeys })),
    expect_quarantine: fixture,
    overrides: z.strictObject(optionalKeys({ macros: mapping, vars: mapping, env_vars: mapping })),
    versions: z.strictObject({ include: words.optional(), exclude: words.optional() }),
  }),
});

export const macroSchema = z.strictObject({
  name: word,
  ...optionalKeys({
    ...described,
    arguments: z.array(z.strictObject({ name: word, ...optionalKeys({ type: z.string(), description: prose }) })),
  }),
});

/** The lists that a property file may hold, and the schema of one entry of each. */
export const ENTRY_SCHEMAS = {
  models: modelSchema,
  sources: sourceSchema,
  seeds: plainNodeSchema,
  snapshots: snapshotSchema,
  analyses: plainNodeSchema,
  data_tests: plainNodeSchema,
  unit_tests: unitTestSchema,
  exposures: exposureSchema,
  macros: macroSchema,
};

export type ColumnEntry = z.output<typeof column>;
export type ConstraintEntry = z.output<typeof constraint>;
export type FixtureEntry = z.output<typeof fixture>;
export type VersionEntry = z.output<typeof version>;
