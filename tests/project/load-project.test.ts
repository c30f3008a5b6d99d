import { symlinkSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { loadProject } from "../../src/project/load-project.ts";
import { tempFolder, writeFiles } from "../support/folder.ts";
import { repoRoot } from "../support/shared.ts";
import { config, faultsOf, lines, load, profiles } from "./loading.ts";

describe("a native project", () => {
  test("needs nothing but a model", async () => {
    const project = await load({});
    expect(project).toMatchObject({ kind: "native", warnings: [], behaviour: { audit: true, reuse: true } });
    expect(project.target).toMatchObject({
      type: "duckdb",
      schema: "main",
      path: join(project.dir, "data/warehouse.duckdb"),
    });
    expect(project.packages[0].models).toMatchObject([{ name: "a", file: "models/a.sql", text: "select 1 as id" }]);
  });

  test("is not found in a folder with nothing in it", async () => {
    await expect(loadProject({ projectDir: tempFolder() })).rejects.toThrow(/is not a project.*\n.*tsmodel init/);
    await expect(loadProject({ projectDir: join(tempFolder(), "gone") })).rejects.toThrow(/There is no folder/);
  });

  test("sorts its files by kind, and passes over editors' leftovers", async () => {
    const project = await load({
      "models/gold/taxi/B.SQL": "select 2",
      "models/c.model.ts": "export default 1",
      "models/shared.ts": "",
      "models/.#a.sql": "",
      "models/~a.sql": "",
      "models/a.sql~": "",
      "models/old/d.sql": "",
      ".tsmodelignore": "old/\n",
      "seeds/geo/zones.csv": "id\n1\n",
      "seeds/~$zones.csv": "",
      "tests/positive.sql": "select 1",
      "tests/generic/even.sql": "{% test even(model) %}{% endtest %}",
      "tests/fixtures/rows.sql": "select 1",
      "snapshots/s.sql": "",
      "analyses/q.sql": "",
    });
    const [root] = project.packages;
    expect(root.models.map(({ name, folders, language }) => [name, folders, language])).toEqual([
      ["a", [], "sql"],
      ["c", [], "typescript"],
      ["B", ["gold", "taxi"], "sql"],
    ]);
    const names = (kind) => root[kind].map(({ name }) => name);
    expect(["seeds", "singularTests", "macros", "snapshots", "analyses"].map(names)).toEqual([
      ["zones"],
      ["positive"],
      ["even"],
      ["s"],
      ["q"],
    ]);
  });

  test.skipIf(process.platform === "win32")("follows links", async () => {
    const dir = tempFolder({ "models/a.sql": "", "elsewhere/b.sql": "" });
    symlinkSync(join(dir, "elsewhere"), join(dir, "models/linked"));

    const { packages } = await loadProject({ projectDir: dir, env: {} });
    expect(packages[0].models.map(({ file }) => file)).toEqual(["models/a.sql", "models/linked/b.sql"]);
  });

  test("sees the built-in macros once, also where they are its own folder", async () => {
    const [elsewhere, here] = [await load({}), await loadProject({ projectDir: repoRoot, env: {} })];
    expect(here.packages[0].macros.filter(({ file }) => file.startsWith("macros/"))).toEqual([]);
    for (const kind of ["standard", "dbt"])
      expect(elsewhere.builtinMacros[kind].map(({ file }) => file)).toEqual(
        here.builtinMacros[kind].map(({ file }) => `tsmodel/${file}`),
      );
  });

  test("takes vars from the config, then the target, then the command", async () => {
    const files = {
      ...config(`{ vars: { a: 1, b: 1, c: 1 } }`),
      ...profiles(`{ targets: { dev: { type: "duckdb", vars: { b: 2, c: 2 } } } }`),
    };
    expect((await load(files, { vars: { c: 3 } })).packages[0].vars).toEqual({ a: 1, b: 2, c: 3 });
  });

  test("is read afresh each time, with the files that its config imports", async () => {
    const projectDir = tempFolder({
      "tsmodel.config.ts": `import { size } from "./size.ts";\nexport default { vars: { size } };`,
      "size.ts": "export const size: number = 1;",
    });
    expect((await loadProject({ projectDir, env: {} })).packages[0].vars).toEqual({ size: 1 });
    writeFiles(projectDir, { "size.ts": "export const size: number = 2;" });
    expect((await loadProject({ projectDir, env: {} })).packages[0].vars).toEqual({ size: 2 });
  });

  test("takes its paths, hooks and behaviour from its config", async () => {
    const project = await load(
      {
        ...config(
          `{ name: "shop", paths: { models: "sql" }, onRunEnd: "select {{ this }}", behaviour: { audit: false, reuse: false } }`,
        ),
        "sql/b.sql": "",
      },
      { behaviour: { reuse: true, audit: undefined } },
    );
    expect(project.behaviour).toMatchObject({ audit: false, reuse: true });
    expect(project.packages[0]).toMatchObject({
      name: "shop",
      models: [{ name: "b" }],
      onRunEnd: [{ text: "select {{ this }}" }],
    });
  });
});

describe("files as editors save them", () => {
  const sql = "select 'café – “5 €”'\nas a\n";
  const yaml = "models:\n  - name: a\n    description: café – “5 €”\n";
  const code = `export default {\n  vars: { a: "café – “5 €”" },\n};\n`;
  const forms = {
    "a byte-order mark": (text) => iconv.encode(text, "utf8", { addBOM: true }),
    "UTF-16": (text) => iconv.encode(text, "utf16le", { addBOM: true }),
    "big-endian UTF-16": (text) => iconv.encode(text, "utf16be", { addBOM: true }),
    "UTF-16 with no mark": (text) => iconv.encode(text, "utf16le"),
    "Windows-1252": (text) => iconv.encode(text, "windows-1252"),
    CRLF: (text) => text.replaceAll("\n", "\r\n"),
    CR: (text) => text.replaceAll("\n", "\r"),
  };
  test.each(Object.entries(forms))("%s", async (_, save) => {
    const project = await load({
      "models/a.sql": save(sql),
      "models/a.yml": save(yaml),
      "tsmodel.config.ts": save(code),
      ".env": save("WHO=café €\n"),
    });
    const [root] = project.packages;
    expect(root.models[0].text).toBe(sql);
    expect(root.properties.models[0]).toMatchObject({ description: "café – “5 €”", place: { line: 2 } });
    expect([root.vars.a, project.env.WHO]).toEqual(["café – “5 €”", "café €"]);
  });

  test("one whose text would be garbled is refused at its line", async () => {
    const faults = await faultsOf({
      "models/a.sql": Buffer.concat([Buffer.from("select 'Zoë',\n'caf"), Buffer.from([0xe9]), Buffer.from("'")]),
      "models/b.sql": iconv.encode("select\n\n'Москва'", "windows-1251"),
    });
    expect(faults).toEqual([
      expect.stringContaining("models/a.sql:2: This line is not UTF-8"),
      expect.stringContaining("models/b.sql:3: The file's encoding cannot be told."),
    ]);
  });

  test("one that is not text is named", async () => {
    expect(await faultsOf({ "models/b.sql": Buffer.from("PK\x03\x04\0\0\0") })).toEqual([
      "models/b.sql: This is not a text file.",
    ]);
  });
});

describe("faults", () => {
  test("of every file are reported together, each at its line", async () => {
    const faults = await faultsOf({
      ...config(`{\n  models: {\n    gold: {\n      materialised: "table",\n    },\n  },\n}`),
      "models/one.yml":
        "models:\n  - name: a\n    colums: []\n    materialized: table\n    config:\n      on_schema_change: sync_all\n      lookback: soon\n  - description: x\n",
      "models/two.yml": "modles:\n  - name: b\n",
      "models/three.yml": "models:\n\t- name: c\n",
    });
    expect(faults).toEqual([
      'models/one.yml:3: Unknown key "colums". Did you mean "columns"?',
      'models/one.yml:4: Unknown key "materialized". Put "materialized" under "config".',
      'models/one.yml:6: "on_schema_change" must be ignore, fail, append_new_columns or sync_all_columns, not "sync_all".',
      'models/one.yml:7: "lookback" must be a number, not "soon".',
      'models/one.yml:8: "name" is missing. Give text or a number.',
      expect.stringMatching(/^models\/three.yml:2: This is not valid YAML.*Indent with spaces/),
      'models/two.yml:1: Unknown key "modles". Did you mean "models"?',
      'tsmodel.config.ts:5: Unknown config key "materialised". Did you mean "materialized"?',
    ]);
  });

  test("show their line", async () => {
    const error = await load({ "models/a.yml": "models:\n  - name: a\n    colums: []\n" }).catch((thrown) => thrown);
    expect(error).toMatchObject({ kind: "invalid", faults: [{ excerpt: "    colums: []", node: "a" }] });
  });

  test.each([
    ["export default {\n  name: ,\n};", /^tsmodel.config.ts:2: Syntax error/],
    ["\n\nthrow new Error('no luck');", /^tsmodel.config.ts:3: no luck/],
    ["export const a = 1;", /has no default export/],
    ["import x from 'not-installed';\nexport default x;", /^tsmodel.config.ts.*Cannot find module 'not-installed'/],
    ["export default {\n  var: {},\n};", /^tsmodel.config.ts:2: Unknown key "var". Did you mean "vars"/],
    ["export default { name: 'my shop' };", /"name" is not valid. Use letters/],
  ])("in the config's code: %j", async (code, expected) => {
    expect(await faultsOf({ "tsmodel.config.ts": code })).toEqual([expect.stringMatching(expected)]);
  });

  test("a folder's defaults that match no folder earn a warning", async () => {
    const project = await load({ ...config(`{ models: {\n  glod: { schema: "gold" } } }`), "models/gold/b.sql": "" });
    expect(lines(project.warnings)).toEqual([
      'tsmodel.config.ts:3: The defaults under "glod" apply to no models. Did you mean "gold"?',
    ]);
  });
});

describe("YAML", () => {
  const metaOf = async (yaml) =>
    (await load({ "models/a.yml": yaml })).packages[0].properties.models[0].config[0].values.meta;

  test("keeps what only looks like a number, a flag or a date", async () => {
    const meta = await metaOf(
      "models:\n  - name: a\n    meta: { a: 007, b: NO, c: 2025-01-31, d: 9007199254740993, e: 0.12345678901234567891, f: 1.5 }\n",
    );
    expect(meta).toEqual({
      a: "007",
      b: "NO",
      c: "2025-01-31",
      d: 9007199254740993n,
      e: "0.12345678901234567891",
      f: 1.5,
    });
  });

  test("has anchors and merges", async () => {
    expect(
      await metaOf("shared: &m { a: 1, b: 1 }\nmodels:\n  - name: a\n    meta:\n      <<: *m\n      b: 2\n"),
    ).toEqual({ a: 1, b: 2 });
  });

  test("may be empty", async () => {
    expect(
      (await load({ "models/a.yml": "# later\n", "models/b.yml": "---\nversion: 2\nmodels:\n" })).warnings,
    ).toEqual([]);
  });

  const bomb = Array.from({ length: 12 }, (_, i) => `  - &a${i + 1} [${Array(9).fill(`*a${i}`)}]`).join("\n");
  test.each([
    [`anchors:\n  - &a0 x\n${bomb}\n`, /aliases expand to more than the limit/],
    ["anchors: &a\n  - *a\n", /holds an alias of itself/],
    [`anchors: ${"[".repeat(5000)}`, /nested deeper than the limit/],
    [
      "models:\n  - name: a\n    description: x\n    description: y\n",
      /a.yml:4: "description" is already set on line 3/,
    ],
    ["models:\n  - name: a\n    description: {{ doc('a') }}\n", /a.yml:3: .*needs quotes/],
    ["models:\n  - name: a\n    description: Note: this\n", /a.yml:3: .*holds a colon/],
    ["models:\n  name: a\n", /a.yml:1: "models" must be a list/],
    ["- name: a\n", /must be a mapping/],
    ["models: []\n---\nseeds: []\n", /more than one YAML document/],
    ["models:\n  - name: a\n  - name: a\n", /a.yml:3: "a" is already listed under models, at models\/a.yml:2/],
  ])("that cannot be used is refused: %#", async (yaml, expected) => {
    expect(await faultsOf({ "models/a.yml": yaml })).toEqual([expect.stringMatching(expected)]);
  });
});

describe(".env", () => {
  test("fills in what the environment lacks, and its credentials are hidden", async () => {
    const project = await load({ ".env": "A=file\nB=file\nSHOP_TOKEN=hunter22\n" }, { env: { B: "shell" } });
    expect(project.env).toMatchObject({ A: "file", B: "shell" });
    expect(project.secrets.redact("file hunter22")).toBe("file *****");
  });

  test("reaches profiles.ts through the process, and does not outlive its project", async () => {
    const files = {
      ...profiles(`{ targets: { dev: { type: "duckdb", schema: process.env.TSMODEL_TEST_SCHEMA } } }`),
      "models/a.sql": "",
    };
    const schemaWith = async (more) =>
      (await loadProject({ projectDir: tempFolder({ ...files, ...more }) })).target.schema;
    expect(await schemaWith({ ".env": "TSMODEL_TEST_SCHEMA=one" })).toBe("one");
    expect(await schemaWith({ ".env": "TSMODEL_TEST_SCHEMA=two" })).toBe("two");
    expect(await schemaWith({})).toBe("main");
  });
});

test("a fault that holds a secret is reported once, with the secret hidden", async () => {
  const yaml = `models:\n  - name: a\n    config: { enabled: "{{ env_var('A_TOKEN') }}" }\n`;
  expect(await faultsOf({ "models/a.yml": yaml }, { env: { A_TOKEN: "hunter22" } })).toEqual([
    'models/a.yml:3: "enabled" must be true or false, not "*****".',
  ]);
});
