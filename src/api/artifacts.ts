import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { failed, messageOf } from "../base/faults.ts";
import { packageVersion } from "../base/package-root.ts";
import type { RunResult } from "../build/results.ts";
import type { Project } from "../project/project.ts";

/** Writes a file whole or not at all. */
export function writeWhole(file: string, text: string): string {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, file);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    throw failed(`Could not write ${file}: ${messageOf(error)}`);
  }
  return file;
}

/** Writes text under the target folder, with no secret in it. */
export function writeArtifact({ targetDir, secrets }: Project, path: string, text: string): string {
  return writeWhole(join(targetDir, path), secrets.redact(text));
}

/** Writes JSON under the target folder, with no secret in it. */
export function writeJsonArtifact({ targetDir, secrets }: Project, path: string, data: object): string {
  return writeWhole(join(targetDir, path), secrets.json(data));
}

/**
 * A run as `run_results.json` holds it: dbt's fields, and ours beside them.
 *
 * @example
 * const text = JSON.stringify(runResultsJson(await build()));
 */
export function runResultsJson(run: RunResult, args: object = {}) {
  return {
    metadata: {
      tsmodel_version: packageVersion(),
      invocation_id: run.runId,
      invocation_started_at: run.startedAt,
      generated_at: new Date(),
    },
    status: run.status,
    elapsed_time: run.seconds,
    args: { which: run.command, ...args },
    results: run.results.map((result) => ({
      unique_id: result.id,
      status: result.status,
      failures: result.failures ?? null,
      message: result.message ?? null,
      execution_time: result.seconds,
      timing: [
        {
          name: "execute",
          started_at: result.startedAt,
          completed_at: new Date(result.startedAt.getTime() + result.seconds * 1000),
        },
      ],
      adapter_response: { rows_affected: result.rows },
      relation_name: result.relation ?? null,
      rows: result.rows,
      flagged: result.flagged,
      quarantined: result.quarantined,
      dropped: result.dropped,
      files: result.files,
      reused: result.reused,
      missing_parent: result.missingParent,
      failed_rows_in: result.failedRowsIn,
      published: result.published,
      ...(result.faults.length > 0 && { faults: result.faults }),
    })),
  };
}
