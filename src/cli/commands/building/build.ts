import { invalid } from "../../../base/faults.ts";
import { defineCommand } from "../../command.ts";
import { reporter, runCommand, runFlags, runOptions } from "./running.ts";

export const build = defineCommand({
  usage: "build",
  summary: "Build seeds, snapshots and models, and test each before it goes live",
  flags: {
    ...runFlags,
    watch: { type: "boolean", describe: "Build again when a project file or a raw file changes" },
    cron: { type: "string", describe: "Build at each time of a cron expression, until stopped" },
  },
  examples: [
    ["tsmodel build", "Build and test everything that has changed"],
    ["tsmodel build --select +orders --dry-run", "Say what orders needs built, and why"],
    ["tsmodel build --watch", "Rebuild on every edit"],
    ['tsmodel build --cron "0 6 * * *"', "Build every day at six"],
  ],
  async run(args, context) {
    const { api, out } = context;
    const modes = [args.watch, args.cron !== undefined, args["dry-run"]].filter(Boolean);
    if (modes.length > 1) throw invalid("Give only one of --watch, --cron and --dry-run.");
    if (!args.watch && args.cron === undefined) return runCommand("build", args, context);
    const { options, finish, stop } = await reporter(context);
    const all = { ...options, ...runOptions(args) };
    try {
      for await (const round of args.cron === undefined ? api.watch(all) : api.onSchedule(args.cron, all)) {
        stop();
        if ("error" in round) out.errors(round.error.faults);
        else finish(round.result);
        if (args.watch && !options.signal.aborted) out.note("\nWatching for changes. Ctrl-C stops.\n");
      }
    } finally {
      stop();
    }
    return 0;
  },
});
