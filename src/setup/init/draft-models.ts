import { dump } from "js-yaml";
import { LOAD_COLUMNS } from "../../ingest/file-source.ts";
import { hasJinja } from "../../jinja/index.ts";
import { quoteName } from "../../warehouse/sql-text.ts";
import type { SurveyedColumn, SurveyedTable } from "./survey.ts";

/** The files for one source: for each table a staging, a bronze and a silver model, with tests. `folder` is the project's for models. */
export function draftModels(
  folder: string,
  source: string,
  location: string,
  tables: readonly SurveyedTable[],
): Record<string, string> {
  const files: Record<string, string> = { [`${folder}/staging/${source}.yml`]: sourceYaml(source, location, tables) };
  for (const table of tables) {
    files[`${folder}/staging/stg_${table.name}.sql`] = stagingSql(source, table);
    files[`${folder}/bronze/raw_${table.name}.sql`] = bronzeSql(table);
    files[`${folder}/silver/${table.name}.sql`] = silverSql(table);
    files[`${folder}/silver/${table.name}.yml`] = silverYaml(table);
  }
  return files;
}

/** Text that Jinja will give back as it is. */
function inert(text: string): string {
  return hasJinja(text) ? `{{ ${JSON.stringify(text)} }}` : text;
}

/** A value on one line of YAML. */
function flow(value: unknown): string {
  return dump(value, { flowLevel: 0, lineWidth: -1, skipInvalid: true, quotingType: '"' }).trimEnd();
}

function sqlName({ clean, quote }: SurveyedColumn): string {
  return quote ? quoteName(clean) : clean;
}

function lines(...parts: readonly (string | false | undefined | readonly string[])[]): string {
  return `${parts.flatMap((part) => (part === false || part === undefined ? [] : part)).join("\n")}\n`;
}

function selectList(columns: readonly string[]): string {
  return `select\n    ${columns.join(",\n    ")}`;
}

function sourceYaml(source: string, location: string, tables: readonly SurveyedTable[]): string {
  const entry = ({ name, patterns, sheet, grows, hasFooter, columns }: SurveyedTable) =>
    lines(
      `      - name: ${flow(name)}`,
      `        files: ${flow(patterns.length === 1 ? inert(patterns[0] ?? "") : patterns.map(inert))}`,
      sheet !== undefined && `        sheet: ${flow(inert(sheet))}`,
      grows && "        on_changed_file: reload",
      hasFooter && "        footer_rows: 1",
      "        columns:",
      columns.flatMap(({ name, data_type, optional, unit, decimal_separator, day_first, null_values, note }) => [
        ...(note ? [`          # ${note.replace(/[\s\p{C}]+/gu, " ")}`] : []),
        `          - ${flow({ name: inert(name), data_type: inert(data_type), optional, unit, decimal_separator, day_first, null_values }).replace(/^\{(.*)\}$/, "{ $1 }")}`,
      ]),
    );
  return (
    lines("sources:", `  - name: ${flow(source)}`, `    location: ${flow(inert(location))}`, "    tables:") +
    tables.map(entry).join("\n")
  );
}

function stagingSql(source: string, { name, grows, columns }: SurveyedTable): string {
  const renamed = columns.map((column) =>
    column.name === column.clean ? sqlName(column) : `${inert(quoteName(column.name))} as ${sqlName(column)}`,
  );
  const files = `source('${source}', '${name}')`;
  return lines(
    "{{ config(materialized='ephemeral') }}",
    "",
    selectList([...renamed, ...LOAD_COLUMNS.map((column) => column.name)]),
    `from {{ ${grows ? `stream(${files})` : files} }}`,
  );
}

function bronzeSql({ name, grows }: SurveyedTable): string {
  return lines(
    `{{ config(materialized='${grows ? "incremental" : "table"}', schema='bronze') }}`,
    "",
    grows ? "-- Each run adds the files that are new." : "-- Read again whenever the file changes.",
    `select * from {{ ref('stg_${name}') }}`,
  );
}

function silverSql({ name, columns }: SurveyedTable): string {
  return lines(
    "{{ config(materialized='table', schema='silver') }}",
    "",
    selectList(columns.map(sqlName)),
    `from {{ ref('raw_${name}') }}`,
  );
}

function silverYaml({ name, columns }: SurveyedTable): string {
  const key = columns.find(({ isKey }) => isKey);
  return lines(
    "models:",
    `  - name: ${flow(name)}`,
    key && `    description: One row for each ${key.clean}.`,
    "    columns:",
    columns.flatMap((column) => {
      const tests = testsOf(column);
      return [
        `      - name: ${flow(column.clean)}`,
        ...(column.unit ? [`        description: In ${column.unit}.`] : []),
        ...(tests.length > 0 && column.quote ? ["        quote: true"] : []),
        ...(tests.length > 0 ? ["        data_tests:", ...tests.map((line) => `          ${line}`)] : []),
      ];
    }),
  );
}

function testsOf({ isKey, notNull, values, refersTo }: SurveyedColumn): string[] {
  const field = refersTo && flow(refersTo.quote ? quoteName(refersTo.column) : refersTo.column);
  return [
    ...(isKey ? ["- unique"] : []),
    ...(notNull ? ["- not_null"] : []),
    ...(refersTo ? ["- relationships:", `    to: ref('${refersTo.table}')`, `    field: ${field}`] : []),
    // A value not seen so far is worth a look, but is no reason to stop the build.
    ...(values ? ["- accepted_values:", `    values: ${flow(values)}`, "    config: { severity: warn }"] : []),
  ];
}
