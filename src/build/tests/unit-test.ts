import { failed } from "../../base/faults.ts";
import { counted } from "../../base/wording.ts";
import type { ModelNode, UnitTestNode } from "../../compile/manifest.ts";
import { renderNode } from "../../compile/render-node.ts";
import type { InputNode, Runtime } from "../../compile/runtime.ts";
import { LOAD_COLUMNS } from "../../ingest/file-source.ts";
import type { Fixture } from "../../project/project.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { emptySql } from "../../warehouse/column-types.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { embeddable, quoteName } from "../../warehouse/sql-text.ts";
import { type NodeInputs, withInputs } from "../inputs/node-inputs.ts";
import { located } from "../locate-error.ts";
import { Batch, checkBatch } from "../materialize/batch.ts";
import { Scratch } from "../materialize/scratch.ts";
import { isEphemeral, nodeById } from "../nodes.ts";
import type { Outcome } from "../results.ts";
import type { Lane } from "../run-context.ts";
import { Shapes } from "../shapes.ts";
import { LOADED_FILES_COLUMNS } from "../state/checkpoints.ts";
import { fixtureSql, namesIn, pickColumns } from "./fixtures.ts";

const MOST_DIFFERENCES_SHOWN = 20;

/** Runs a model's SQL and expectations on fixtures, and compares the rows in SQL, with the model's own types. */
export function runUnitTest(lane: Lane, test: UnitTestNode): Promise<Outcome> {
  const { run, connection } = lane;
  const { manifest, warehouse } = run.workspace;
  const model = nodeById(manifest, test.model) as ModelNode;
  return withInputs(run, connection, async (inputs) => {
    const compiled = await renderNode(manifest, model, await fixtureRuntime(lane, inputs, test, model));
    const scratch = new Scratch(connection, warehouse.capabilities);
    return connection.transaction(async () => {
      const { batch, quarantine } = await located(compiled, model, async () => {
        const checked = await checkBatch(
          connection,
          model,
          new Batch(connection, scratch, `(${embeddable(compiled.sql)})`),
        );
        await checked.batch.stage();
        return checked;
      });
      if (test.expectQuarantine && !quarantine) throw failed(`${model.name} has no expectation that quarantines rows.`);
      const mismatch =
        (await compare(connection, batch, test.expect, model.name)) ??
        (test.expectQuarantine &&
          quarantine &&
          (await compare(connection, quarantine, test.expectQuarantine, `${model.name}'s quarantine`)));
      await connection.run(scratch.dropStatements().join(";"));
      if (!mismatch) return { status: "pass", failures: 0 };
      return {
        status: "fail",
        ...mismatch,
        faults: [{ message: `${mismatch.message}.`, node: test.name, place: test.place }],
      };
    });
  });
}

async function fixtureRuntime(
  { run }: Lane,
  inputs: NodeInputs,
  test: UnitTestNode,
  model: ModelNode,
): Promise<Runtime> {
  const shapes = new Shapes(run, inputs);
  const given = new Map<string, string>();
  for (const { input, fixture } of test.given) {
    const node = input === "this" ? model : (nodeById(run.workspace.manifest, input) as InputNode);
    // Files with no declared types are text under whatever names they come with.
    const untyped = node.kind === "source" && node.files?.columns.length === 0 && fixture.kind === "rows";
    const names = untyped ? namesIn(fixture.rows).filter((name) => !findColumn(LOAD_COLUMNS, name)) : [];
    const columns = untyped
      ? [...names.map((name) => ({ name, type: "VARCHAR" })), ...LOAD_COLUMNS]
      : await shapes.of(node);
    const sql = fixtureSql(fixture, columns, node.name);
    // Read on its own first, so that a fault in it is not put down to the model.
    await inputs.connection.run(`from ${sql}`);
    given.set(input, sql);
  }
  const fixtureOf = (node: InputNode) => {
    const sql = given.get(node.id);
    if (sql !== undefined) return sql;
    const call = node.kind === "source" ? `source('${node.sourceName}', '${node.name}')` : `ref('${node.name}')`;
    throw failed(`${model.name} reads ${node.name}, for which this unit test gives no rows.`, {
      place: test.place,
      hint: `Add "- input: ${call}" with "rows: []" under given.`,
    });
  };
  const incremental = Boolean(test.overrides.macros.is_incremental);
  // The stored rows must never decide a unit test.
  const own = incremental && !given.has("this") ? await shapes.of(model) : undefined;
  return inputs.runtime({
    incremental,
    overrides: test.overrides,
    self: own ? emptySql(own) : given.get("this"),
    substitute: (node) => (isEphemeral(node) ? given.get(node.id) : fixtureOf(node)),
    stream: async (node) => fixtureOf(node),
    asOf: async (node) => fixtureOf(node),
    loadedFiles: async () => emptySql(LOADED_FILES_COLUMNS),
  });
}

/** Compares just the columns that the fixture names; the order of rows does not count, and repeats do. */
async function compare(connection: Connection, actual: Batch, expected: Fixture, owner: string) {
  const all = await actual.columns();
  const names =
    expected.kind === "sql"
      ? (await connection.describe(expected.sql)).map(({ name }) => name)
      : namesIn(expected.rows);
  const columns = names.length === 0 ? all : pickColumns(all, names, owner);
  const list = columns.map(({ name }) => quoteName(name)).join(", ");
  const [got, wanted] = [
    `select ${list} from ${actual.from}`,
    `select ${list} from ${fixtureSql(expected, columns, owner)}`,
  ];
  const differences = await connection.read(
    `select 'missing' as "row", * from (${wanted} except all ${got}) union all select 'unexpected', * from (${got} except all ${wanted}) order by all`,
  );
  const failures = differences.rows.length;
  if (failures === 0) return undefined;
  const missing = differences.rows.filter(([kind]) => kind === "missing").length;
  const message = `${owner} lacks ${counted(missing, "expected row")} and has ${counted(failures - missing, "unexpected one")}`;
  return { failures, message, sample: { ...differences, rows: differences.rows.slice(0, MOST_DIFFERENCES_SHOWN) } };
}
