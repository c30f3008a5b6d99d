import { pathToFileURL } from "node:url";
import { defineCommand } from "../../command.ts";
import { sizeText } from "../../report/units.ts";
import { detailFlags, detailOptions } from "./detail-flags.ts";

export const generate = defineCommand({
  usage: "docs generate",
  summary: "Write the docs site as one HTML file: lineage, catalog, data quality, runs and charts",
  flags: detailFlags,
  examples: [
    ["tsmodel docs generate", "Write target/docs/index.html"],
    ["tsmodel docs generate --values --sample-rows 10", "With ranges and rows, for readers who may see the data"],
  ],
  async run(args, { api, options, out, format }) {
    const docs = await api.generateDocs({ ...options, ...detailOptions(args) });
    if (format === "json") out.json(docs);
    else out.line(`Wrote the site (${sizeText(docs.bytes)}): ${out.colors.cyan(pathToFileURL(docs.file).href)}`);
    return 0;
  },
});
