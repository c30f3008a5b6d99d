import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { extract } from "tar";
import { describe, expect, test } from "vitest";
import { FORMAT_VERSION } from "../../src/build/state/meta.ts";
import { history, listRuns, restore } from "../../src/index.ts";
import { makeProject } from "../support/project.ts";

// Each is a project with its warehouse and Delta tables, as scripts/write-format-fixture.ts of that release left them.
const folder = join(import.meta.dirname, "../fixtures/stored-format");

function unpacked(fixture) {
  const project = makeProject();
  extract({ file: join(folder, fixture), cwd: project.dir, sync: true });
  return project;
}

describe.each(readdirSync(folder))("what %s holds", (fixture) => {
  test("is opened in another folder, and continued", async () => {
    const project = unpacked(fixture);
    const { options } = project;
    const past = (version) => `{{ as_of(ref('orders'), version=${version}) }}`;
    expect(await listRuns(options)).toHaveLength(12);
    expect(await project.rows("select name, total from totals order by 1")).toEqual([
      ["North", "51.00"],
      ["South", "45.00"],
    ]);

    project.write({ "raw/13.csv": "id,region,amount\n13,n,13.50\n0,n,13\n-13,s,-1\n" });
    await project.built();
    expect(await project.rows("select count(*), count(distinct _load_id) from raw_orders")).toEqual([[39, 13]]);
    expect(await project.value("select arg_max(_source_file, _load_id) from raw_orders")).toBe("13.csv");
    expect(await project.rows("select count(*), sum(amount) from orders")).toEqual([[14, "110.50"]]);
    expect(await project.value("select count(*) from orders__quarantine")).toBe(13);
    expect(await project.rows("select count(*), count(dbt_valid_to) from order_history where id = 0")).toEqual([
      [13, 12],
    ]);

    // One more version each, which holds the new rows alone: a table that was not recognised would be written anew.
    const [added] = (await history("raw_orders", options)).versions;
    expect(added).toMatchObject({ version: 12, rowsAdded: 3, rowsRemoved: 0 });
    expect((await history("orders", options)).versions[0]).toMatchObject({ version: 12, rowsAdded: 1, rowsUpdated: 1 });
    expect(await project.rows(`select count(*), sum(amount) from ${past(12)}`)).toEqual([[14, "110.50"]]);
    expect(await project.rows(`select count(*), sum(amount) from ${past(1)}`)).toEqual([[3, "6.00"]]);

    // The checkpoints of the old release's builds are still understood: what a restore undoes is loaded again, once.
    await restore({ ...options, models: ["raw_orders"], to: { version: 4 } });
    expect(await project.value("select count(*) from raw_orders")).toBe(15);
    await project.built();
    expect(await project.rows("select count(*), count(distinct _source_file) from raw_orders")).toEqual([[39, 13]]);
  });
});

test("state in a newer format is refused, and left as it is", async () => {
  const project = makeProject({ "models/a.sql": "select 1 as n" });
  await project.built();
  await project.outside(`update _tsmodel.meta set value = '${FORMAT_VERSION + 1}' where key = 'format_version'`);
  const bytes = () => readFileSync(join(project.dir, "data/warehouse.duckdb"));
  const before = bytes();
  for (const attempt of [project.build, () => project.rows("from a")])
    await expect(attempt()).rejects.toMatchObject({
      kind: "invalid",
      message: expect.stringContaining("Upgrade tsmodel"),
    });
  expect(bytes().equals(before)).toBe(true);
});
