import type { BenchModel } from "./models.ts";

export type Files = Record<string, string>;

/** A runner, and how its docs say to give it the generated project. Each model gets `unique` and `not_null` on `id`. */
export interface Tool {
  readonly name: string;
  readonly env?: Readonly<Record<string, string>>;
  /** A Python whose DuckDB can read the tool's database. */
  readonly python: string;
  /** The schema of the models in `bench.duckdb`. */
  readonly schema: string;
  /** A `templated` project calls a macro in each model, and has no tests. */
  files(models: readonly BenchModel[], templated: boolean): Files;
  readonly build: readonly string[];
  /** The command that does the least work for a project that was built before, with anything that must precede it. */
  readonly rebuild?: { readonly argv: readonly string[]; before?(dir: string): void };
  readonly compile?: readonly string[];
  readonly check?: readonly string[];
}

export function modelFiles(models: readonly BenchModel[], text: (model: BenchModel) => string): Files {
  return Object.fromEntries(models.map((model) => [`models/marts/${model.name}.sql`, `${text(model)}\n`]));
}

const TOTAL_MACRO = `{% macro total(columns) -%}
  {%- for column in columns %}coalesce({{ column }}, 0){% if not loop.last %} + {% endif %}{% endfor -%}
{%- endmacro %}`;

/** The models, macro and tests that dbt and tsmodel both read. */
export function jinjaFiles(models: readonly BenchModel[], templated: boolean): Files {
  const total = templated ? (columns: readonly string[]) => `{{ total(${JSON.stringify(columns)}) }}` : undefined;
  const tested = models.map(
    ({ name }) => `  - name: ${name}\n    columns:\n      - name: id\n        data_tests: [unique, not_null]\n`,
  );
  return {
    ...modelFiles(
      models,
      (model) => `{{ config(materialized='table') }}\n${model.sql((name) => `{{ ref('${name}') }}`, total)}`,
    ),
    ...(templated ? { "macros/total.sql": TOTAL_MACRO } : { "models/tests.yml": `models:\n${tested.join("")}` }),
  };
}
