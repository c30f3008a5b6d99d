import type { NodeInfo } from "../../../index.ts";
import { defineCommand } from "../../command.ts";
import { selectFlags, selectOptions } from "../../common-flags.ts";
import { printable, toJson } from "../../table.ts";

/** dbt's names for the same facts. */
function asDbt({ id, kind, name, package: owner, file, dependsOn, ...rest }: NodeInfo) {
  return {
    unique_id: id,
    resource_type: kind,
    name,
    package_name: owner,
    original_file_path: file,
    depends_on: { nodes: dependsOn },
    ...rest,
  };
}

const LINES = {
  selector: ({ kind, fqn, package: owner, name }: NodeInfo) => {
    return ["source", "exposure", "unit_test"].includes(kind) ? `${kind}:${owner}.${name}` : fqn.join(".");
  },
  name: ({ name }: NodeInfo) => name,
  path: ({ file }: NodeInfo) => file,
  json: (node: NodeInfo) => toJson(asDbt(node)),
};

export const ls = defineCommand({
  usage: "ls",
  aliases: ["list"],
  summary: "List the nodes that selectors pick, parents first",
  flags: {
    ...selectFlags,
    output: {
      type: "string",
      choices: ["selector", "name", "path", "json"],
      default: "selector",
      describe: "What each line shows",
    },
  },
  examples: [
    ["tsmodel ls --select +orders --resource-type model", "The models that orders is built from"],
    ["tsmodel ls --select tag:daily --format json", "Those with a tag, and all that is known of them"],
  ],
  async run(args, { api, options, out, format }) {
    const nodes = await api.list({ ...options, ...selectOptions(args) });
    if (format === "json") out.json(nodes.map(asDbt));
    else if (nodes.length === 0) out.note("No node is selected.");
    else out.line(printable(nodes.map(LINES[args.output as keyof typeof LINES]).join("\n")));
    return 0;
  },
});
