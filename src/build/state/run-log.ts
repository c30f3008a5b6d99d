import { execFile } from "node:child_process";
import { hostname, userInfo } from "node:os";
import { packageVersion } from "../../base/package-root.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import type { ExpectationCount } from "../expectations.ts";
import type { NodeResult, RunResult } from "../results.ts";
import type { Workspace } from "../workspace.ts";
import { insertRows } from "./insert-rows.ts";
import { stateTable } from "./schema.ts";

/** The audit trail of one run. What a later run depends on is not here: that commits with each model. */
export class RunLog {
  readonly #testFingerprints = new Map<string, string>();
  readonly #later: string[] = [];

  private constructor(
    private readonly workspace: Workspace,
    private readonly commit: Promise<string | undefined>,
  ) {}

  static async begin(workspace: Workspace, connection: Connection, options: object): Promise<RunLog> {
    const { project, invocation } = workspace.manifest;
    const commit = gitCommit(project.dir);
    const run = {
      run_id: invocation.id,
      command: invocation.command,
      arguments: project.secrets.json(options),
      status: "running",
      started_at: invocation.startedAt,
      user_name: userName(),
      host: hostname(),
      target: project.target.name,
      tsmodel_version: packageVersion(),
    };
    // This run now holds the warehouse, so any other that never ended was killed or has been shut out.
    const abandon = `update ${stateTable("runs")} set status = 'abandoned' where status = 'running'`;
    await connection.transaction(() => connection.run([abandon, ...insertRows("runs", [run])].join(";")));
    return new RunLog(workspace, commit);
  }

  /** Statements for the model's own transaction when it is `committed`. */
  expectationCounts(
    node: { id: string; name: string },
    counts: readonly ExpectationCount[],
    committed: boolean,
  ): string[] {
    const { id: runId, startedAt } = this.workspace.manifest.invocation;
    const rows = counts.map(({ rule, checked, broken }) => ({
      run_id: runId,
      unique_id: node.id,
      model: node.name,
      expectation: rule.name,
      action: rule.action,
      rows_checked: checked,
      rows_failed: broken,
      committed,
      checked_at: startedAt,
    }));
    return insertRows("expectation_results", rows);
  }

  /** Keeps statements for the end of the run. */
  defer(statements: readonly string[]): void {
    this.#later.push(...statements);
  }

  /** Call it only once the rows that the test saw are committed. */
  notePass(testId: string, fingerprint: string): void {
    this.#testFingerprints.set(testId, fingerprint);
  }

  async end(connection: Connection, status: RunResult["status"], results: readonly NodeResult[] = []): Promise<void> {
    const runId = this.workspace.manifest.invocation.id;
    const nodes = results.map((result) => ({
      run_id: runId,
      unique_id: result.id,
      name: result.name,
      kind: result.kind,
      status: result.status,
      started_at: result.startedAt,
      seconds: result.seconds,
      rows_written: result.rows,
      rows_flagged: result.flagged,
      rows_quarantined: result.quarantined,
      rows_dropped: result.dropped,
      files_loaded: result.files,
      message: result.message,
    }));
    const tests = results
      .filter(({ kind }) => kind === "test" || kind === "unit_test")
      .map(({ id, name, status, failures, reused = false, startedAt }) => ({
        run_id: runId,
        unique_id: id,
        name,
        status,
        failures,
        reused,
        fingerprint: this.#testFingerprints.get(id),
        tested_at: startedAt,
      }));
    const close = `update ${stateTable("runs")} set status = ${quoteValue(status)}, finished_at = ${quoteValue(new Date())},
      git_commit = ${quoteValue(await this.commit)} where run_id = ${quoteValue(runId)}`;
    const statements = [...this.#later, ...insertRows("node_runs", nodes), ...insertRows("test_results", tests), close];
    await connection.transaction(() => connection.run(statements.join(";")));
  }
}

function gitCommit(dir: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    execFile("git", ["rev-parse", "HEAD"], { cwd: dir, timeout: 1000 }, (error, stdout) =>
      resolve(error ? undefined : stdout.trim()),
    );
  });
}

function userName(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return process.env.USER;
  }
}
