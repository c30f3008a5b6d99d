import { defineCommand } from "../../command.ts";
import { runCommand, runFlags } from "./running.ts";

export const run = defineCommand({
  usage: "run",
  summary: "Build models, after any parents that do not exist yet",
  flags: runFlags,
  examples: [
    ["tsmodel run --select gold+", "Build the gold models and what follows them"],
    ["tsmodel run --select orders --full-refresh", "Rebuild an incremental model"],
  ],
  run: (args, context) => runCommand("run", args, context),
});
