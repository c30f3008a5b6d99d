import { remembered } from "../../base/remembered.ts";
import { spellingsOf } from "../../compile/context/macro-library.ts";
import type { DataTestNode, Manifest } from "../../compile/manifest.ts";
import { templatesOf } from "../../compile/templates.ts";
import type { Project } from "../../project/project.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { relationSql } from "../../warehouse/sql-text.ts";
import type { Reader } from "../inputs/node-inputs.ts";
import { asStored, nodeById } from "../nodes.ts";
import type { Evidence, Proofs } from "../reuse/proofs.ts";
import type { Lane, Run } from "../run-context.ts";
import { hasUsualVerdict, reusedPass, storesFailures, type Verdict } from "./data-test.ts";
import { dropFailures } from "./failed-rows.ts";

/** The built-in `not_null` or `unique` on a column of a table, with nothing configured. Most tests are. */
export interface PlainTest {
  readonly node: DataTestNode;
  readonly table: string;
  /** An aggregate over the table that is true when the test passes. */
  readonly holds: string;
  readonly evidence: Evidence;
}

const CONDITIONS = new Map<string, (column: string, table: string) => string>([
  ["not_null", (column) => `count(${column}) = count(*)`],
  // count(distinct) would pass over the column's collation.
  [
    "unique",
    (column, table) =>
      `(select count(*) = 0 from (select 1 from ${table} group by ${column} having count(${column}) > 1))`,
  ],
]);
const COLUMN = /^([a-z_]\w*|"[^"{]+")$/i;

export function asPlainTest(
  run: Reader & Pick<Run, "flags"> & { readonly proofs: Proofs },
  node: DataTestNode,
): PlainTest | undefined {
  const { manifest, catalog } = run.workspace;
  const { generic, config, dependsOn } = node;
  const condition = generic && generic.namespace === undefined && CONDITIONS.get(generic.name);
  if (!condition || !config.test || config.test.where !== undefined || config.test.limit !== undefined) return;
  const column = generic.arguments.column_name;
  if (typeof column !== "string" || !COLUMN.test(column) || Object.keys(generic.arguments).length > 1) return;
  if (!hasUsualVerdict(config.test) || storesFailures(run, node) || isOverridden(manifest, generic.name)) return;
  const subject = dependsOn.length === 1 ? asStored(nodeById(manifest, generic.attachedTo)) : undefined;
  // Reading a view can fail, and that error belongs to a test's own query.
  if (!subject || run.deferred?.has(subject.id) || catalog.kindOf(subject.relation) !== "table") return;
  const table = relationSql(subject.relation);
  const holds = condition(column, table);
  const evidence = run.proofs.evidenceOver(catalog.key(subject.relation), holds);
  return { node, table, holds, evidence };
}

const overridden = new WeakMap<Project, ReadonlySet<string>>();

function isOverridden({ project }: Manifest, test: string): boolean {
  const find = () => {
    const { macros } = templatesOf(project);
    const isDefined = (name: string) =>
      project.packages.some((owner) => spellingsOf(name).some((spelling) => macros.mayHave(owner.name, spelling)));
    return new Set(
      [...CONDITIONS.keys()].filter((one) => [`test_${one}`, "get_where_subquery", "ref"].some(isDefined)),
    );
  };
  return remembered(overridden, project, find).has(test);
}

/**
 * The verdicts of the plain tests that pass, with no rendering and one query on each table for all of them.
 * Any other test is left to its own query, which can also show the failing rows.
 */
export async function passPlainTests({ run, connection }: Lane, nodes: readonly DataTestNode[]) {
  const verdicts = new Map<string, Verdict>();
  const byTable = new Map<string, PlainTest[]>();
  for (const test of nodes.flatMap((node) => asPlainTest(run, node) ?? [])) {
    const { node, evidence, table } = test;
    const reused = await reusedPass({ run, connection }, node, evidence);
    if (reused) verdicts.set(node.id, reused);
    else byTable.set(table, [...(byTable.get(table) ?? []), test]);
  }
  for (const [table, tests] of byTable) {
    const query = `select ${tests.map(({ holds }) => holds).join(", ")}, count(*) from ${table}`;
    const [row = []] = await connection.read(query).then(({ rows }) => rows, unlessUnbound);
    for (const { node, evidence } of tests.filter((_, index) => row[index] === true)) {
      const settle = async (committed: boolean) => {
        await dropFailures(run.workspace, connection, node.name);
        if (committed) run.log.notePass(node.id, evidence.fingerprint);
      };
      verdicts.set(node.id, { outcome: { status: "pass", failures: 0 }, settle });
    }
  }
  return verdicts;
}

/** A column that is not there leaves the transaction usable, and the test's own query says which it is. */
function unlessUnbound(error: unknown): [] {
  if (error instanceof SqlError && /^(Binder|Parser) Error/.test(error.reason)) return [];
  throw error;
}
