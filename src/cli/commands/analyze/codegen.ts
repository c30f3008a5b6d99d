import { relative } from "node:path";
import { defineCommand } from "../../command.ts";
import { printable } from "../../table.ts";

export const codegen = defineCommand({
  usage: "codegen",
  summary: "Write the Kysely types of every model",
  flags: {
    out: {
      type: "string",
      describe: "The file, within the project [default: models/database.d.ts]",
    },
    check: { type: "boolean", describe: "Write nothing, and fail if the file is stale" },
  },
  examples: [
    ["tsmodel codegen", "Type the project's TypeScript models and its client"],
    ["tsmodel codegen --check", "In CI: fail if the types no longer match the models"],
  ],
  async run(args, { api, options, out, format }) {
    const result = await api.codegen({ ...options, out: args.out, check: args.check });
    const file = relative(".", result.path);
    if (format === "json") out.json(result);
    else {
      for (const fault of result.warnings) out.warning(fault);
      if (result.status === "stale") {
        out.error({ message: `${file} does not match the project.`, hint: "Run the same command without --check." });
      } else out.line(printable(result.status === "written" ? `Wrote ${file}.` : `${file} is up to date.`));
    }
    return result.status === "stale" ? 1 : 0;
  },
});
