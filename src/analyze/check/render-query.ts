import { TsmodelError } from "../../base/faults.ts";
import { loadedFilesSql } from "../../build/state/checkpoints.ts";
import type { SqlNode } from "../../compile/manifest.ts";
import { renderNode } from "../../compile/render-node.ts";
import type { CompiledSql, Runtime } from "../../compile/runtime.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { relationSql } from "../../warehouse/sql-text.ts";
import type { Binder } from "../lineage/binder.ts";
import { closePivots } from "../open-pivots.ts";
import { type Checking, type Finding, madeUpRelation, parentsOf, report, standIn } from "./finding.ts";
import { attempt } from "./sandbox.ts";

export const OPEN_PIVOT = "Its PIVOT takes its columns from the data.";
const RAN_QUERIES = "Its template runs a query, so its SQL depends on the data.";
const PAST_VERSION = "It reads a past version of a table, whose columns may have been others.";
const DAY_MS = 86_400_000;

/** A template's SQL, and what stands in the way of judging it. */
export interface Rendered {
  readonly compiled: CompiledSql;
  /** Why the text itself may not be what a build would send. */
  readonly unsureText?: string;
  /** Why a column that seems to be missing may be there. */
  readonly gap?: string;
  /** Why the types of its inputs may be others. */
  readonly guess?: string;
}

interface Branch {
  readonly incremental?: boolean;
  /** Ephemeral parents are inlined, as in a build, and do not have stand-ins. */
  readonly inline?: boolean;
}

/** Every input is its stand-in, and a stream is all of it. */
export function checkRuntime(
  checking: Checking,
  finding: Finding,
  { incremental = false, inline }: Branch = {},
): Runtime {
  const { manifest, sandbox, findings } = checking;
  const sqlOf: Runtime["stream"] = async (input) => relationSql(standIn(manifest, input));
  const { startedAt } = manifest.invocation;
  const start = new Date(startedAt.getTime() - (startedAt.getTime() % DAY_MS));
  return {
    connection: sandbox.guarded,
    incremental,
    substitute(input) {
      const relation = inline && input.kind === "model" ? undefined : madeUpRelation(manifest, input);
      return relation && relationSql(relation);
    },
    readFiles: sqlOf,
    async stream(input) {
      const parent = findings.get(input.id);
      if (input.kind !== "source" && parent && !parent.gap && !findColumn(parent.columns, "_load_id")) {
        report(finding, {
          message: `stream() tells new rows by their _load_id, and ${input.name} has no such column.`,
          place: finding.node.place,
          hint: `Select the _load_id of its file source in ${input.name}.`,
        });
      }
      return sqlOf(input);
    },
    async loadedFiles(model) {
      await sandbox.createState();
      return loadedFilesSql(sandbox.catalog.key(model.relation));
    },
    asOf: (input) => sqlOf(input),
    log: () => {},
    ...(finding.node.config.incremental_strategy === "microbatch" && {
      batch: {
        id: start.toISOString().slice(0, 10).replaceAll("-", ""),
        start,
        end: new Date(start.getTime() + DAY_MS),
      },
    }),
  };
}

/** Renders a node against the stand-ins. Where that fails, the finding says why. */
export async function renderQuery(
  checking: Checking,
  node: SqlNode,
  finding: Finding,
  branch?: Branch,
): Promise<Rendered | undefined> {
  const { guarded, binder } = checking.sandbox;
  const parents = parentsOf(checking, node);
  const guess = parents.find((parent) => parent.guess)?.guess;
  let gap = parents.find((parent) => parent.gap)?.gap;
  const runtime = checkRuntime(checking, finding, branch);
  const asOf: Runtime["asOf"] = (input, at) => {
    gap ??= PAST_VERSION;
    return runtime.asOf(input, at);
  };
  const before = { uses: guarded.uses, asked: guarded.asked.length };
  const compiled = await attempt(renderNode(checking.manifest, node, { ...runtime, asOf }));
  const needsData = () => readsTables(binder, guarded.asked.slice(before.asked));
  // A template that asks about its parents writes other SQL when they are others.
  const misled = guarded.uses > before.uses ? (gap ?? guess) : undefined;
  if (compiled instanceof TsmodelError) {
    const excuse = misled ?? ((await needsData()) ? RAN_QUERIES : undefined);
    if (excuse) finding.unchecked ??= excuse;
    else for (const fault of compiled.faults) report(finding, { place: node.place, ...fault });
    return undefined;
  }
  finding.sql ??= compiled.sql;
  const unsureText = compiled.ranQueries && (await needsData()) ? RAN_QUERIES : misled;
  finding.unsureText ??= unsureText;
  return { compiled, unsureText, guess, gap: gap ?? (closePivots(compiled.sql) && OPEN_PIVOT) };
}

/** False only if each is a query that reads no table or file, so that its answer is the one that a build would get. */
async function readsTables(binder: Binder, statements: readonly string[]): Promise<boolean> {
  for (const sql of statements) {
    const tree = JSON.stringify(await binder.parse(sql));
    if (tree === undefined || /"type":"(BASE_TABLE|TABLE_FUNCTION|SHOW_REF)"/.test(tree)) return true;
    const { opaque } = await binder.functions();
    if ([...tree.matchAll(/"function_name":"([^"]*)"/g)].some(([, name = ""]) => opaque.has(name))) return true;
  }
  return false;
}
