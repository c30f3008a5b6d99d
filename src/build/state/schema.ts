import { quoteValue } from "../../warehouse/sql-text.ts";

export const STATE_SCHEMA = "_tsmodel";

/** Holds the rows that last failed each test or expectation. */
export const FAILURES_SCHEMA = "_tsmodel_failures";

/**
 * A model's state belongs to its `relation`, not to its id, so that renaming a project or sharing a file between
 * targets never loads anything twice. Logs are appended to and rows are closed with `removed_in`, never deleted: parallel
 * models cannot conflict, and a restore can read the checkpoint of any build. No table has keys, which DuckLake lacks.
 */
const TABLES = {
  meta: "key varchar, value varchar",
  runs: `run_id varchar, command varchar, arguments varchar, status varchar, started_at timestamptz, finished_at timestamptz,
    user_name varchar, host varchar, git_commit varchar, target varchar, tsmodel_version varchar`,
  node_runs: `run_id varchar, unique_id varchar, name varchar, kind varchar, status varchar, started_at timestamptz, seconds double,
    rows_written bigint, rows_flagged bigint, rows_quarantined bigint, rows_dropped bigint, files_loaded bigint, message varchar`,
  // Each column that a transaction writes to costs it time, and every model writes here. The view `builds` spreads `record` out.
  build_log: "relation varchar, build bigint, record varchar, content varchar",
  loads: "load_id bigint, relation varchar, source varchar, run_id varchar",
  file_log: `relation varchar, unique_id varchar, source varchar, path varchar, size bigint, hash varchar, stamp varchar, row_count bigint,
    load_id bigint, loaded_at timestamptz, run_id varchar, added_in bigint, removed_in bigint`,
  stream_log:
    "relation varchar, input varchar, input_generation bigint, load_id bigint, row_count bigint, added_in bigint, removed_in bigint",
  pending_batches: "relation varchar, plan varchar, batch_start timestamptz",
  publishes: "relation varchar, build bigint, format varchar, version bigint, run_id varchar, published_at timestamptz",
  expectation_results: `run_id varchar, unique_id varchar, model varchar, expectation varchar, action varchar, rows_checked bigint,
    rows_failed bigint, committed boolean, checked_at timestamptz`,
  test_results:
    "run_id varchar, unique_id varchar, name varchar, status varchar, failures bigint, reused boolean, fingerprint varchar, tested_at timestamptz",
  freshness_results:
    "run_id varchar, unique_id varchar, status varchar, max_loaded_at timestamptz, age_seconds double, checked_at timestamptz",
  file_hashes: "source varchar, path varchar, size bigint, stamp varchar, hash varchar",
  query_facts: "sql_hash varchar, repeatable boolean, relations varchar[]",
} as const;

const BUILD_RECORD = {
  unique_id: "varchar",
  generation: "bigint",
  changed_in: "bigint",
  run_id: "varchar",
  built_at: "timestamptz",
  materialized: "varchar",
  rows_written: "bigint",
  fingerprint: "varchar",
  details: "varchar",
};

/** The columns of `builds`, for rows of `build_log`. */
export function buildsSql(log: string): string {
  return `select relation, build, unnest(from_json(record, ${quoteValue(JSON.stringify(BUILD_RECORD))})) from ${log}`;
}

const VIEWS = {
  builds: buildsSql(`${STATE_SCHEMA}.build_log`),
  loaded_files: `select relation, unique_id, source, path, size, hash, row_count, load_id, loaded_at, run_id
    from ${STATE_SCHEMA}.file_log where removed_in is null`,
} as const;

export type StateTable = keyof typeof TABLES;

export function stateTable(name: StateTable | keyof typeof VIEWS): string {
  return `${STATE_SCHEMA}.${name}`;
}

export const STATE_TABLES = Object.keys(TABLES) as StateTable[];

export function schemaStatements(): string[] {
  return [
    ...[STATE_SCHEMA, FAILURES_SCHEMA].map((name) => `create schema if not exists ${name}`),
    ...Object.entries(TABLES).map(([name, columns]) => `create table ${STATE_SCHEMA}.${name} (${columns})`),
    ...Object.entries(VIEWS).map(([name, query]) => `create view ${STATE_SCHEMA}.${name} as ${query}`),
  ];
}
