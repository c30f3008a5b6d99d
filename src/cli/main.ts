import { Console } from "node:console";
import { failed, TsmodelError } from "../base/faults.ts";
import { packageVersion } from "../base/package-root.ts";
import type { CommandContext } from "./command.ts";
import { sections } from "./commands/index.ts";
import { projectOptions } from "./common-flags.ts";
import { COMPLETION_REQUEST, completions } from "./complete.ts";
import { commandHelp, overview } from "./help.ts";
import { Output } from "./output.ts";
import { formatIn, parseArguments } from "./parse-arguments.ts";

const EXIT = { failed: 1, invalid: 2, SIGINT: 130, SIGTERM: 143 } as const;
/** Work that will not stop is left: what it had not committed is rolled back when the warehouse is next opened. */
const GRACE_MS = 1500;

async function main(argv: readonly string[]): Promise<number> {
  const commands = sections.flatMap((section) => section.commands);
  // Known before the rest is parsed, so that a program is also told of a wrong command line in JSON.
  const format = formatIn(argv);
  const out = new Output(format !== "text");
  // A project's own TypeScript may log, and stdout is for a program.
  if (format !== "text") globalThis.console = new Console(process.stderr);
  const stop = new AbortController();
  let stoppedBy: "SIGINT" | "SIGTERM" | undefined;
  try {
    if (argv[0] === COMPLETION_REQUEST) {
      for (const word of await completions(argv.slice(2), commands)) out.data(word);
      return 0;
    }
    const invoked = parseArguments(argv, commands);
    if (invoked.kind !== "run") {
      const style = { width: Math.min(process.stdout.columns || 120, 120), colors: out.colors };
      if (invoked.kind === "version") out.data(packageVersion());
      else out.data(invoked.command ? commandHelp(invoked.command, style) : overview(sections, style, invoked.group));
      return 0;
    }
    for (const name of ["SIGINT", "SIGTERM"] as const) {
      process.once(name, () => {
        stoppedBy = name;
        stop.abort();
        // process.exit would wait for DuckDB's threads. The handler is spent, so the signal now ends the process.
        setTimeout(() => process.kill(process.pid, name), GRACE_MS).unref();
      });
    }
    const api = await import("../index.ts");
    const onEvent: CommandContext["options"]["onEvent"] = (event) => {
      if (event.type === "warning") out.warning(event.fault);
      if (event.type === "log") out.note(event.message);
    };
    const options = { ...projectOptions(invoked.args as never, api), signal: stop.signal, onEvent };
    const code = await invoked.command.run(invoked.args as never, { api, options, format, out });
    return stoppedBy && code !== 0 ? EXIT[stoppedBy] : code;
  } catch (error) {
    if (stoppedBy) return EXIT[stoppedBy];
    const { kind, faults } =
      error instanceof TsmodelError
        ? error
        : failed(`This is a bug in tsmodel.\n${error instanceof Error ? error.stack : error}`);
    out.errors(faults);
    if (format === "json") out.json({ status: "error", faults });
    return EXIT[kind];
  }
}

// A reader such as `head` may close the pipe; the run itself must still finish.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}
main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
