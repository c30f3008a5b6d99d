import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { clean } from "../../src/api/setup.ts";
import { memoryTarget } from "../../src/warehouse/target.ts";
import { Warehouse } from "../../src/warehouse/warehouse.ts";
import { tempFolder } from "../support/folder.ts";

const generated = {
  "target/manifest.json": "{}",
  "target/compiled/a.sql": "",
  "target/cache/ab12.csv": "",
  "target/docs/index.html": "",
};
const dbt = (targets) => ({
  "dbt_project.yml": `name: shop\nclean-targets: ${JSON.stringify(targets)}\nmodels: { +schema: "{{ target.schema }}" }\n`,
});

test("removes what was generated, even from a project that does not load", async () => {
  const projectDir = tempFolder({ ...generated, "models/a.yml": "not: [yaml" });
  expect(await clean({ projectDir, env: {} })).toEqual({ cleaned: [{ folder: "target", files: 4 }], kept: [] });
  expect([existsSync(join(projectDir, "target")), existsSync(join(projectDir, "models/a.yml"))]).toEqual([false, true]);
  expect(await clean({ projectDir, env: {} })).toEqual({ cleaned: [], kept: [] });
});

test("keeps data, and a database whatever its name and place", async () => {
  const data = [
    "data/raw/a.csv",
    "data/raw/b.json",
    "data/raw/c.log",
    "target/lake/_delta_log/0.json",
    "target/lake/part.parquet",
  ];
  const projectDir = tempFolder({
    ...dbt(["target", "data"]),
    ...generated,
    ...Object.fromEntries(data.map((file) => [file, "1"])),
  });
  const databases = ["target/cache/dev", "target/dev.sql"];
  for (const file of databases) await (await Warehouse.open(memoryTarget({ path: join(projectDir, file) }))).close();
  const { kept } = await clean({ projectDir, env: {} });
  expect(kept.toSorted()).toEqual([...data, ...databases].sort());
  expect(kept.filter((file) => !existsSync(join(projectDir, file)))).toEqual([]);
});

test.each([
  ["..", /outside the project/],
  [".", /the project itself/],
  ["models", /overlaps models/],
  ["models/gold", /overlaps models/],
])("refuses %s, and then removes nothing", async (folder, expected) => {
  const files = { ...dbt(["target", folder]), ...generated, "models/gold/a.sql": "" };
  const projectDir = join(
    tempFolder(Object.fromEntries(Object.entries(files).map(([file, text]) => [`shop/${file}`, text]))),
    "shop",
  );
  await expect(clean({ projectDir, env: {} })).rejects.toThrow(expected);
  expect(existsSync(join(projectDir, "target/manifest.json"))).toBe(true);
});

test.skipIf(process.platform === "win32")("follows no link", async () => {
  const outside = tempFolder({ "a.sql": "" });
  const projectDir = tempFolder({
    ...dbt(["target", "dbt_packages"]),
    ...generated,
    "package-lock.yml": "",
    "dbt_packages/lib/seeds/a.csv": "",
  });
  for (const link of ["target/linked", "dbt_packages/local"]) symlinkSync(outside, join(projectDir, link));
  expect((await clean({ projectDir, env: {} })).kept).toEqual(["target/linked"]);
  expect([existsSync(join(outside, "a.sql")), existsSync(join(projectDir, "dbt_packages"))]).toEqual([true, false]);

  const linked = tempFolder({ "models/a.sql": "" });
  symlinkSync(outside, join(linked, "target"));
  await expect(clean({ projectDir: linked, env: {} })).rejects.toThrow(/outside the project/);
});

test("keeps a local package that lives in the packages folder", async () => {
  const projectDir = tempFolder({
    ...dbt(["dbt_packages"]),
    "package-lock.yml": "packages:\n  - local: dbt_packages/mine\n  - { package: a/lib, version: 1.0.0 }\n",
    "dbt_packages/mine/macros/a.sql": "",
    "dbt_packages/lib/macros/a.sql": "",
  });
  expect(await clean({ projectDir, env: {} })).toEqual({
    cleaned: [{ folder: "dbt_packages", files: 1 }],
    kept: ["dbt_packages/mine/macros/a.sql"],
  });
});
