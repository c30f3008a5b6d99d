import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makeProject } from "../support/project.ts";

test("masking a secret leaves the JSON artifacts readable", async () => {
  const project = makeProject({ "models/a.sql": `select error('refused "password=hunter22" twice') as x` });
  await project.run({ vars: { dsn: 'host=db "password=hunter22"' } });
  const read = (name: string) => readFileSync(join(project.dir, "target", name), "utf8");

  expect(JSON.parse(read("run_results.json")).args.vars).toEqual({ dsn: 'host=db "password=*****"' });
  expect(Object.values(JSON.parse(read("manifest.json")).nodes)).toMatchObject([
    { raw_code: `select error('refused "password=*****" twice') as x` },
  ]);
});

test("manifest.json hides a secret that only the run itself comes across", async () => {
  const project = makeProject({
    "models/a.sql": `{{ config(meta={'dsn': env_var('DB_DSN')}) }}
      {% if execute %}{% do env_var('DB_PASSWORD') %}{% endif %} select 1 as x`,
  });
  await project.built({ env: { DB_DSN: "Pwd=hunter2", DB_PASSWORD: "hunter2" } });
  const text = readFileSync(join(project.dir, "target/manifest.json"), "utf8");
  expect(text).toContain("Pwd=*****");
  expect(text).not.toContain("hunter2");
});
