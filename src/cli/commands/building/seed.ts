import { defineCommand } from "../../command.ts";
import { runCommand, runFlags } from "./running.ts";

export const seed = defineCommand({
  usage: "seed",
  summary: "Load the CSV files under seeds/",
  flags: runFlags,
  examples: [["tsmodel seed --select countries", "Load one seed"]],
  run: (args, context) => runCommand("seed", args, context),
});
