import { defineCommand } from "../../command.ts";
import { printable } from "../../table.ts";
import { lineageDot, lineageMermaid } from "./lineage-diagram.ts";
import { lineageTree } from "./lineage-tree.ts";

export const lineage = defineCommand({
  usage: "lineage <model>",
  summary: "Show what a model or column comes from and what it feeds",
  positionals: {
    model: { type: "string", demandOption: true, describe: "MODEL, MODEL.COLUMN or SOURCE.TABLE.COLUMN" },
  },
  flags: {
    upstream: { type: "boolean", describe: "Only what it comes from" },
    downstream: { type: "boolean", describe: "Only what it feeds" },
    depth: { type: "number", describe: "How many steps to follow each way" },
  },
  formats: ["tree", "mermaid", "dot"],
  examples: [
    ["tsmodel lineage orders.amount", "The columns behind one column, and those that use it"],
    ["tsmodel lineage orders --upstream --format mermaid", "A diagram of the models behind orders"],
  ],
  async run({ model, upstream = false, downstream = false, depth }, { api, options, out, format }) {
    const direction = upstream === downstream ? undefined : upstream ? "upstream" : "downstream";
    const result = await api.lineage(model, { ...options, direction, depth });
    if (format === "json") out.json(result);
    else
      out.data(
        printable((format === "mermaid" ? lineageMermaid : format === "dot" ? lineageDot : lineageTree)(result)),
      );
    return 0;
  },
});
