import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { list } from "tar";
import { beforeAll, describe, expect, test } from "vitest";
import { packageVersion } from "../../../src/base/package-root.ts";
import { tempFolder, writeFiles } from "../../support/folder.ts";
import { codeBlocks } from "../../support/manual.ts";
import { repoRoot } from "../../support/shared.ts";
import { shell } from "./shell.ts";

/** The oldest that package.json allows, and the current long-term release. */
const NODES = ["20.19.0", "26"];

const NPM = {
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
};

/** Three exports, each as another program would save it. */
const EXPORTS = {
  "Customers (1).csv": iconv.encode(
    "Customer ID;Name;Signed up;Balance\r\n1;Zoë O’Neil;13.01.2024;1.234,50\r\n2;José;02.02.2024;-7,25\r\n;;;\r\n",
    "windows-1252",
  ),
  "Orders 2025.csv":
    '\uFEFFOrders report\n\nOrder #,Customer ID,SKU,Date,Qty,Total\n1,1,A-1,1/15/2025,2,"$1,200.50"\n2,2,007,2/3/2025,N/A,($4.00)\n',
  "products.csv": iconv.encode("SKU\tName\tPrice\r\nA-1\tTea\t 4.5\r\n007\tCafé\t7\r\n", "utf-16le", { addBOM: true }),
};

const checkout = tempFolder();
const url = `git+file://${checkout}`;
const tarball = `tsmodel-${packageVersion()}.tgz`;

/** A shell whose global packages go to a folder of its own. */
function newUser(path: string[] = []) {
  const prefix = tempFolder();
  return { prefix, run: shell([...path, join(prefix, "bin")], { ...NPM, npm_config_prefix: prefix }) };
}

// A new repository of the files as they are now, so that what is not yet committed is tested too.
beforeAll(async () => {
  const listed = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: repoRoot,
  });
  for (const file of String(listed).split("\0"))
    if (file !== "" && existsSync(join(repoRoot, file))) cpSync(join(repoRoot, file), join(checkout, file));
  const identity = "-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false";
  await shell([])(checkout, `git init -q && git add -A && git ${identity} commit -qm test`);
});

test("the README's commands lead from a fresh checkout and three CSV files to tested tables and a site", async () => {
  const { run } = newUser();
  const data = tempFolder(EXPORTS);
  const lines = codeBlocks("README.md").flatMap(({ language, text }) =>
    language === "sh" ? text.trim().split("\n") : [],
  );
  for (const line of lines.filter((line) => !/^npm (run )?(test|bench)/.test(line)))
    await run(line.startsWith("tsmodel ") ? data : checkout, line);

  const sql = `select c.name, p.name as product, date, qty, total, balance
    from silver.orders join silver.customers c using (customer_id) join silver.products p using (sku) order by date`;
  expect(await run(data, `tsmodel query "${sql}" --format csv`)).toBe(
    "name,product,date,qty,total,balance\nZoë O’Neil,Tea,2025-01-15,2,1200.50,1234.50\nJosé,Café,2025-02-03,,-4.00,-7.25\n",
  );
  const { results } = JSON.parse(readFileSync(join(data, "target/run_results.json"), "utf8"));
  const passed = results.filter(({ status }) => status === "pass").map(({ unique_id }) => unique_id);
  expect(passed.filter((id) => /\.(unique|relationships)_/.test(id))).toHaveLength(5);
  expect(readFileSync(join(data, "target/docs/index.html"), "utf8")).toContain("raw_customers");
});

describe("outside the checkout", () => {
  const home = tempFolder();
  const { run, prefix } = newUser();
  beforeAll(() => run(home, `npm install --global "./$(npm pack --silent ${url})"`));

  const TYPESCRIPT_MODEL = `import { defineModel } from "tsmodel";
export default defineModel({ query: (db) => db.selectFrom("orders").select("product").distinct() });`;

  test("the package holds what users need, and nothing else", () => {
    const files: string[] = [];
    list({
      file: join(home, tarball),
      sync: true,
      onReadEntry: ({ path }) => files.push(path.replace("package/", "")),
    });
    const needed = ["LICENSE", "README.md", "dist/types/index.d.ts", "dist/site/page.js", "schemas/properties.json"];
    expect(files).toEqual(expect.arrayContaining(needed));
    const code = /^(bin\/|dist\/.*\.(c?js|css|svg|txt|d\.ts)$|dist\/bytecode\/|macros\/|schemas\/|docs\/[\w-]+\.md$)/;
    const example = /^(models\/|seeds\/|tests\/sql\/|data\/sample\/|profiles\.ts$|tsmodel\.config\.ts$)/;
    expect(files.filter((file) => !code.test(file) && !example.test(file)).sort()).toEqual([
      "LICENSE",
      "README.md",
      "package.json",
    ]);
  });

  test.each(NODES)("the global command builds a project that has no node_modules, on Node %s", async (version) => {
    const tools = tempFolder({ "package.json": "{}" });
    await run(tools, `npm install node@${version}`);
    const onNode = shell([join(tools, "node_modules/.bin"), join(prefix, "bin")]);
    expect(await onNode(tools, "node --version")).toMatch(`v${version}`);

    const dir = tempFolder();
    await onNode(dir, "tsmodel init");
    writeFiles(dir, { "models/products.model.ts": TYPESCRIPT_MODEL });
    // Node's own warnings, of a deprecation for one, would be on stderr.
    expect(await onNode(dir, "tsmodel build 2>&1 && tsmodel docs generate 2>&1")).not.toMatch(/warning/i);
    expect(await onNode(dir, `tsmodel query "from products order by 1" --format csv`)).toBe(
      "product\nCocoa\nCoffee\nTea\n",
    );
  });

  test("as a dev dependency from git, it copies the lakehouse and builds a pipeline of it", async () => {
    const dir = tempFolder({ "package.json": "{}" });
    await run(dir, `npm install --save-dev ${url}`);
    expect(await run(dir, "npx --no tsmodel init --example lakehouse")).toContain("npx tsmodel build");
    const { results } = JSON.parse(
      await run(dir, "npx --no tsmodel build --select +thefts_by_vehicle_type --format json"),
    );
    expect(results).toContainEqual(
      expect.objectContaining({ unique_id: "model.lakehouse.thefts_by_vehicle_type", status: "success" }),
    );
  });

  test("as a dev dependency from the tarball, its API runs and its types compile", async () => {
    const compilerOptions = {
      module: "nodenext",
      target: "es2023",
      strict: true,
      skipLibCheck: false,
      types: ["node"],
    };
    const dir = tempFolder({
      "package.json": '{ "type": "module" }',
      "tsconfig.json": JSON.stringify({ compilerOptions: { ...compilerOptions, outDir: "out" } }),
      "main.ts": `import { build, query, type RunResult } from "tsmodel";
        const { status }: RunResult = await build();
        // @ts-expect-error
        const wrong = () => build({ select: 1 });
        console.log(status, (await query("select count(*) from products")).rows[0]?.[0]);`,
    });
    await run(dir, `npm install --save-dev ${join(home, tarball)} @types/node@20 && npx --no tsmodel init`);
    writeFiles(dir, { "models/products.model.ts": TYPESCRIPT_MODEL });
    await run(dir, `npx --no tsmodel codegen && ${join(repoRoot, "node_modules/.bin/tsc")}`);
    expect(await run(dir, "node out/main.js")).toBe("success 3\n");
  });
});
