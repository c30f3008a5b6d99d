import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, statfsSync, statSync, watch, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CLI_FILE } from "../run-tsmodel.ts";
import { Pipeline } from "./pipeline.ts";

/** A warehouse is kept for this many rounds, so that faults strike both first builds and later ones. */
const ROUNDS_PER_WAREHOUSE = 5;
const LARGEST_DISK_TO_FILL = 2 ** 28;

export const FAULTS = ["kill", "file-limit", "full-disk"] as const;

export interface Trial {
  readonly fault: (typeof FAULTS)[number];
  /** How many builds the fault must strike. One that gets through unharmed is checked too, and not counted. */
  readonly rounds: number;
  readonly seed: number;
  /** Where the projects go. For `full-disk` it must be a small file system of its own. */
  readonly dir: string;
  readonly onRound?: (round: number, output: string) => void;
}

interface Ended {
  readonly code: number | null;
  readonly output: string;
  /** From its first line of output. */
  readonly workedMs: number;
}

/** Breaks real builds, and after each checks the warehouse, builds again and checks every row. Throws at the first that is wrong. */
export async function runTrial({ fault, rounds, seed, dir, onRound }: Trial): Promise<void> {
  const random = seeded(seed);
  let workedMs = 300;
  for (let struck = 0; struck < rounds; ) {
    const pipeline = new Pipeline(mkdtempSync(join(dir, "crash-")), random);
    for (let turn = 0; turn < ROUNDS_PER_WAREHOUSE && struck < rounds; turn++) {
      pipeline.addFiles(1 + Math.floor(random() * 4));
      const broken = await (fault === "kill"
        ? killed(pipeline, random, workedMs)
        : fault === "file-limit"
          ? limited(pipeline, random)
          : starved(pipeline, random));
      if (broken.output.includes("bug in tsmodel") || broken.output.includes("    at ")) throw new Error(broken.output);
      await pipeline.checkWhole();
      if (broken.code === 0) {
        // It said that it had finished, so it must have.
        workedMs = broken.workedMs || workedMs;
      } else {
        const again = await ending(start(pipeline));
        if (again.code !== 0) throw new Error(`The next build failed too, in ${pipeline.dir}:\n${again.output}`);
        workedMs = Math.max(workedMs * 0.9, again.workedMs);
        onRound?.(struck + 1, broken.output);
        struck++;
      }
      await pipeline.checkComplete();
    }
    rmSync(pipeline.dir, { recursive: true });
  }
}

function start({ dir }: Pipeline): ChildProcessWithoutNullStreams {
  return spawn(process.execPath, [CLI_FILE, "build"], { cwd: dir });
}

async function ending(child: ChildProcessWithoutNullStreams): Promise<Ended> {
  let output = "";
  let began: number | undefined;
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text: Buffer) => {
      began ??= performance.now();
      output += text;
    });
  }
  const [code] = (await once(child, "close")) as [number | null];
  return { code, output, workedMs: began === undefined ? 0 : performance.now() - began };
}

/** The moment is drawn from the time that the warehouse is open, since a kill before that shows nothing. */
async function killed(pipeline: Pipeline, random: () => number, workedMs: number): Promise<Ended> {
  const atBirth = !existsSync(pipeline.database) && random() < 0.3;
  const delay = random() * (atBirth ? 10 : workedMs);
  const child = start(pipeline);
  let timer: NodeJS.Timeout | undefined;
  const arm = () => {
    timer ??= setTimeout(() => child.kill("SIGKILL"), delay);
  };
  const watcher = atBirth ? watch(dirname(pipeline.database), arm) : undefined;
  child.stdout.once("data", arm);
  return ending(child).finally(() => {
    watcher?.close();
    clearTimeout(timer);
  });
}

/** No file may grow past a size: a small one stops the log, and one near the database's own stops the checkpoint. */
function limited({ dir, database }: Pipeline, random: () => number): Promise<Ended> {
  const size = statSync(database, { throwIfNoEntry: false })?.size ?? 0;
  const bytes = random() < 0.7 ? random() ** 2 * 300_000 : size + random() * 500_000;
  const script = `ulimit -f ${Math.ceil(bytes / 512)} && exec "$@"`;
  return ending(spawn("sh", ["-c", script, "sh", process.execPath, CLI_FILE, "build"], { cwd: dir }));
}

async function starved(pipeline: Pipeline, random: () => number): Promise<Ended> {
  const { bavail, blocks, bsize } = statfsSync(pipeline.dir);
  if (blocks * bsize > LARGEST_DISK_TO_FILL) throw new Error("full-disk fills --dir, so that must be 256 MB at most.");
  const ballast = join(pipeline.dir, "ballast");
  writeFileSync(ballast, Buffer.alloc(Math.max(0, bavail * bsize - Math.floor(random() ** 3 * 2_000_000)), 1));
  return ending(start(pipeline)).finally(() => rmSync(ballast));
}

function seeded(seed: number): () => number {
  let count = 0;
  return () => createHash("sha256").update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32;
}
