import { relative } from "node:path";
import { counted, grouped } from "../../../base/wording.ts";
import type { InitResult } from "../../../index.ts";
import { defineCommand } from "../../command.ts";
import type { Output } from "../../output.ts";
import { printable } from "../../table.ts";

const FILES_LISTED = 12;

function printResult(out: Output, { projectDir, files, tables }: InitResult): void {
  const folder = printable(relative(process.cwd(), projectDir));
  out.line(`Wrote ${counted(files.length, "file")} in ${folder || "this folder"}.`);
  if (tables.length > 0) {
    out.line();
    const rows = tables.map(({ name, files, rows, columns, key }) => [
      `silver.${name}`,
      ...[files, rows, columns].map(grouped),
      key ?? "",
    ]);
    out.table(["table", "files", "rows", "columns", "key"], rows, [1, 2, 3]);
  } else if (files.length <= FILES_LISTED) for (const file of files) out.line(`  ${file}`);

  out.line("\nNext:");
  if (folder) out.line(`  cd ${/^[\w./\\-]+$/.test(folder) ? folder : `"${folder}"`}`);
  const tsmodel = process.env.npm_command === "exec" ? "npx tsmodel" : "tsmodel";
  out.line(`  ${tsmodel} build        ${out.colors.dim("load the files, then build and test the models")}`);
  out.line(`  ${tsmodel} docs serve   ${out.colors.dim("see their lineage, quality and charts")}`);
}

export const init = defineCommand({
  usage: "init [folder]",
  summary: "Start a project, also from a folder of your own data files",
  positionals: { folder: { type: "string", describe: "Where to start it [default: the current folder]" } },
  flags: {
    from: {
      type: "string",
      describe: "Data files to draft sources, models and tests for: a folder, a file or a bucket",
    },
    example: { type: "string", choices: ["lakehouse"], describe: "Copy an example project" },
  },
  examples: [
    ["tsmodel init shop", "A small working project in shop/"],
    ["tsmodel init --from exports", "Models and tests for the files in exports/"],
    ["tsmodel init demo --example lakehouse", "Five pipelines with sample data"],
  ],
  async run({ folder, from, example }, { api, options, out, format }) {
    const result = await api.init({ projectDir: folder ?? options.projectDir, from, example, signal: options.signal });
    for (const warning of result.warnings) out.warning(warning);
    if (format === "json") out.json(result);
    else printResult(out, result);
    return 0;
  },
});
