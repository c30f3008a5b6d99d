import { cpSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { DBT_PACKAGES } from "../dbt-comparison/comparison.ts";
import { pythonEnv } from "../python-env.ts";
import { benchFile, CLI } from "./measure.ts";
import { jinjaFiles, modelFiles, type Tool } from "./tool.ts";

const DUCKDB = "duckdb==1.5.5";
const THREADS = 4;

const duckdbPython = async () => join(await pythonEnv("duckdb", [DUCKDB]), "python");

async function tsmodel(): Promise<Tool> {
  const command = (name: string) => [...CLI, name, "--database", "bench.duckdb"];
  return {
    name: "tsmodel",
    python: await duckdbPython(),
    schema: "main",
    files: jinjaFiles,
    build: command("build"),
    rebuild: { argv: command("build") },
    compile: command("compile"),
    check: command("check"),
  };
}

async function bare(): Promise<Tool> {
  return {
    name: "bare script",
    python: await duckdbPython(),
    schema: "main",
    files(models, templated) {
      const statements = models.flatMap(({ name, sql }) => {
        const tests = [
          `select count(*) from (select id from ${name} where id is not null group by id having count(*) > 1)`,
          `select count(*) from ${name} where id is null`,
        ];
        return [`create or replace table ${name} as ${sql((parent) => parent)}`, ...(templated ? [] : tests)];
      });
      return { "statements.json": JSON.stringify(statements) };
    },
    build: [process.execPath, benchFile("bare.mjs"), "bench.duckdb", "statements.json"],
  };
}

function dbt(name: string, bin: string): Tool {
  const command = (...words: string[]) => [join(bin, "dbt"), ...words, "--profiles-dir", ".", "--no-version-check"];
  return {
    name,
    python: join(bin, "python"),
    schema: "main",
    files: (models, templated) => ({
      ...jinjaFiles(models, templated),
      "dbt_project.yml": "name: bench\nprofile: bench\nflags: { send_anonymous_usage_stats: false }\n",
      "profiles.yml": `bench:\n  target: dev\n  outputs:\n    dev: { type: duckdb, path: bench.duckdb, threads: ${THREADS} }\n`,
    }),
    build: command("build"),
    rebuild: {
      before: (dir) => cpSync(join(dir, "target/manifest.json"), join(dir, "state/manifest.json")),
      argv: command("build", "--select", "state:modified+", "--state", "state"),
    },
    compile: command("compile"),
  };
}

async function dbtCore(): Promise<Tool> {
  return dbt("dbt-core", await pythonEnv("dbt", DBT_PACKAGES));
}

/** Later releases hold no program on PyPI, only a script that downloads one. It drives the libduckdb that tsmodel uses. */
async function dbt2(): Promise<Tool> {
  const tool = dbt("dbt 2", await pythonEnv("dbt2", ["dbt==2.0.0rc196", DUCKDB]));
  const bindings = `@duckdb/node-bindings-${process.platform}-${process.arch}/duckdb.node`;
  const folder = dirname(createRequire(import.meta.url).resolve(bindings));
  return { ...tool, env: { LD_LIBRARY_PATH: folder, DYLD_LIBRARY_PATH: folder } };
}

async function sqlmesh(): Promise<Tool> {
  const bin = await pythonEnv("sqlmesh", ["sqlmesh==0.236.4", DUCKDB]);
  const plan = [join(bin, "sqlmesh"), "plan", "--auto-apply", "--no-prompts"];
  const audits = "audits (unique_values(columns := (id)), not_null(columns := (id)))";
  return {
    name: "SQLMesh",
    python: join(bin, "python"),
    schema: "marts",
    files: (models) => ({
      "config.yaml":
        "gateways: { local: { connection: { type: duckdb, database: bench.duckdb } } }\nmodel_defaults: { dialect: duckdb }\n",
      ...modelFiles(
        models,
        ({ name, sql }) => `MODEL (name marts.${name}, kind FULL, ${audits});\n${sql((parent) => `marts.${parent}`)}`,
      ),
    }),
    build: plan,
    rebuild: { argv: plan },
  };
}

/** It needs Python 3.12, and brings DuckDB 2. */
async function sqlbuild(): Promise<Tool> {
  const bin = await pythonEnv("sqlbuild", ["sqlbuild==0.183.0"]);
  const sqb = join(bin, "sqb");
  const build = [sqb, "build", "--concurrency", String(THREADS)];
  return {
    name: "SQLBuild",
    python: join(bin, "python"),
    schema: "main",
    files(models, templated) {
      const total = (columns: readonly string[]) => `@py.total(${columns.map((column) => `"${column}"`).join(", ")})`;
      const tests = templated ? "" : ", columns (id (audits [not_null, unique]))";
      return {
        "sqlbuild_project.toml": `name = "bench"\nadapter = "duckdb"\n[connection]\ndatabase = "bench.duckdb"\n`,
        ...(templated && {
          "models/marts/_sqlbuild/_macros/python/total.py":
            'def total(a: str, b: str) -> str:\n    """Adds columns."""\n    return " + ".join(f"coalesce({c}, 0)" for c in (a, b))\n',
        }),
        ...modelFiles(
          models,
          ({ sql }) =>
            `MODEL (description "Generated", materialized table${tests});\n${sql((parent) => `__ref("${parent}")`, templated ? total : undefined)}`,
        ),
      };
    },
    build,
    rebuild: { argv: build },
    compile: [sqb, "compile"],
  };
}

export const TOOLS = { tsmodel, bare, "dbt-core": dbtCore, dbt2, sqlmesh, sqlbuild } as const;
