import { counted } from "../../../base/wording.ts";
import type { LandedFile, LandProgress } from "../../../index.ts";
import { defineCommand, textFlag } from "../../command.ts";
import type { Output } from "../../output.ts";
import { liveLines } from "../../report/live-lines.ts";
import { sizeText } from "../../report/units.ts";
import { printable } from "../../table.ts";

function progressLine({ path, step, bytes, size }: LandProgress): string {
  const share = size ? ` of ${sizeText(size)} (${Math.floor((bytes / size) * 100)}%)` : "";
  return `${(step === "read" ? "reading" : "writing").padEnd(9)}  ${printable(path)}  ${sizeText(bytes)}${share}`;
}

/** A line for each file that has ended and, on a terminal, those under way beneath them. */
async function display(out: Output) {
  const live = await liveLines(out);
  const moving = new Map<string, LandProgress>();
  live?.start(() => [...moving.values()].map(progressLine));
  return {
    onProgress: (progress: LandProgress) => void moving.set(progress.path, progress),
    onFile({ path, status, size }: LandedFile) {
      const { red, green, dim } = out.colors;
      const color = status === "error" ? red : status === "unchanged" ? dim : green;
      moving.delete(path);
      out.line(`${color(status.padEnd(9))}  ${printable(path)}${size === undefined ? "" : `  ${dim(sizeText(size))}`}`);
    },
    stop: () => live?.stop(),
  };
}

export const land = defineCommand({
  usage: "land <table> <files..>",
  summary: "Copy raw files, unchanged, to where a source reads them",
  positionals: {
    table: { type: "string", demandOption: true, describe: "SOURCE.TABLE" },
    files: { type: "string", array: true, demandOption: true, describe: "Files, folders or URLs" },
  },
  flags: {
    "ingestion-date": textFlag(
      "Put them under ingestion_date=YYYY-MM-DD [default: today in UTC, if the source has those]",
    ),
    folder: textFlag("The folder to use where the source's pattern has a wildcard"),
    name: textFlag("A name for the copy of a single file"),
    overwrite: { type: "boolean", describe: "Replace a file that is there with other content" },
    "dry-run": { type: "boolean", describe: "Say where each file would go, and copy nothing" },
  },
  examples: [
    ["tsmodel land taxi.trips https://example.com/2025-01.parquet", "Download a file into the raw zone"],
    ["tsmodel land pets.licences export.csv --ingestion-date 2026-01-31", "File an export under its day"],
    ["tsmodel land sales.transactions march.csv --folder web", "Into transactions/web/"],
  ],
  async run(args, { api, options, out, format }) {
    const { table, files, folder, name, overwrite, "ingestion-date": ingestionDate, "dry-run": dryRun } = args;
    const { stop, ...watchers } = await display(out);
    const result = await api
      .land(table, files, { ...options, ...watchers, ingestionDate, folder, name, overwrite, dryRun })
      .finally(stop);
    const faults = result.files.flatMap((file) => file.faults);
    const copied = result.files.filter(({ status }) => status !== "error" && status !== "unchanged").length;
    if (faults.length > 0) out.errors(faults);
    if (format === "json") out.json(result);
    else out.line(`${dryRun ? "Would land" : "Landed"} ${counted(copied, "file")} in ${printable(result.location)}`);
    return result.status === "success" ? 0 : 1;
  },
});
