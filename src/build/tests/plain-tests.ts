import { groupBy, groupsOf } from "../../base/lists.ts";
import { remembered } from "../../base/remembered.ts";
import { spellingsOf } from "../../compile/context/macro-library.ts";
import type { DataTestNode, Manifest } from "../../compile/manifest.ts";
import { templatesOf } from "../../compile/templates.ts";
import type { Project } from "../../project/project.ts";
import type { Connection, ResultTable } from "../../warehouse/connection.ts";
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
  readonly kind: (typeof KINDS)[number];
  readonly column: string;
  readonly evidence: Evidence;
}

const KINDS = ["not_null", "unique"] as const;
const COLUMN = /^([a-z_]\w*|"[^"{]+")$/i;

export function asPlainTest(
  run: Reader & Pick<Run, "flags"> & { readonly proofs: Proofs },
  node: DataTestNode,
): PlainTest | undefined {
  const { manifest, catalog } = run.workspace;
  const { generic, config, dependsOn } = node;
  const kind = KINDS.find((name) => name === generic?.name && generic.namespace === undefined);
  if (!generic || !kind || !config.test || config.test.where !== undefined || config.test.limit !== undefined) return;
  const column = generic.arguments.column_name;
  if (typeof column !== "string" || !COLUMN.test(column) || Object.keys(generic.arguments).length > 1) return;
  if (!hasUsualVerdict(config.test) || storesFailures(run, node) || isOverridden(manifest, generic.name)) return;
  const subject = dependsOn.length === 1 ? asStored(nodeById(manifest, generic.attachedTo)) : undefined;
  // Reading a view can fail, and that error belongs to a test's own query.
  if (!subject || run.deferred?.has(subject.id) || catalog.kindOf(subject.relation) !== "table") return;
  const table = relationSql(subject.relation);
  const evidence = run.proofs.evidenceOver(catalog.key(subject.relation), `${kind}(${column})`);
  return { node, table, kind, column, evidence };
}

const overridden = new WeakMap<Project, ReadonlySet<string>>();

function isOverridden({ project }: Manifest, test: string): boolean {
  const find = () => {
    const { macros } = templatesOf(project);
    const isDefined = (name: string) =>
      project.packages.some((owner) => spellingsOf(name).some((spelling) => macros.mayHave(owner.name, spelling)));
    return new Set(KINDS.filter((one) => [`test_${one}`, "get_where_subquery", "ref"].some(isDefined)));
  };
  return remembered(overridden, project, find).has(test);
}

/**
 * The verdicts of the plain tests that pass, with no rendering and few queries.
 * Any other test is left to its own query, which can also show the failing rows.
 */
export async function passPlainTests({ run, connection }: Lane, nodes: readonly DataTestNode[]) {
  const verdicts = new Map<string, Verdict>();
  const due: PlainTest[] = [];
  for (const test of nodes.flatMap((node) => asPlainTest(run, node) ?? [])) {
    const { node, evidence } = test;
    const reused = await reusedPass({ run, connection }, node, evidence);
    if (reused) verdicts.set(node.id, reused);
    else due.push(test);
  }
  for (const tests of groupsOf(due, ({ table }) => table)) {
    for (const { node, evidence } of await passing(connection, tests)) {
      const settle = async (committed: boolean) => {
        await dropFailures(run.workspace, connection, node.name);
        if (committed) run.log.notePass(node.id, evidence.fingerprint);
      };
      verdicts.set(node.id, { outcome: { status: "pass", failures: 0 }, settle });
    }
  }
  return verdicts;
}

/** Of one table's tests. Each unique column takes a query, which also finds its nulls; all other columns share one. */
async function passing(connection: Connection, tests: readonly [PlainTest, ...PlainTest[]]): Promise<PlainTest[]> {
  const [{ table }] = tests;
  const passed: PlainTest[] = [];
  const others: PlainTest[] = [];
  for (const [column, own] of groupBy(tests, (test) => test.column)) {
    if (own.every(({ kind }) => kind === "not_null")) {
      others.push(...own);
      continue;
    }
    const nulls = own.some(({ kind }) => kind === "not_null") ? ` or ${column} is null` : "";
    // count(distinct) would pass over the column's collation.
    const broken = `select 1 from ${table} group by ${column} having count(${column}) > 1${nulls} limit 1`;
    if ((await rowsIfBound(connection, broken))?.length === 0) passed.push(...own);
  }
  if (others.length === 0) return passed;
  const filled = others.map(({ column }) => `count(${column}) = count(*)`);
  const [row = []] = (await rowsIfBound(connection, `select ${filled.join(", ")} from ${table}`)) ?? [];
  return [...passed, ...others.filter((_, index) => row[index] === true)];
}

/** A column that is not there leaves the transaction usable, and the test's own query says which it is. */
async function rowsIfBound(connection: Connection, query: string): Promise<ResultTable["rows"] | undefined> {
  try {
    return (await connection.read(query)).rows;
  } catch (error) {
    if (error instanceof SqlError && /^(Binder|Parser) Error/.test(error.reason)) return undefined;
    throw error;
  }
}
