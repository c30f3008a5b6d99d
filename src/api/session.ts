import { randomUUID } from "node:crypto";
import type { Reader } from "../build/inputs/node-inputs.ts";
import type { RunEvent } from "../build/results.ts";
import type { Manifest } from "../compile/manifest.ts";
import type { ProjectOptions } from "../project/project.ts";
import type { Connection } from "../warehouse/connection.ts";
import { writeArtifact } from "./artifacts.ts";

/** What every function of the API takes. */
export interface CommonOptions extends ProjectOptions {
  /** Aborting interrupts DuckDB and rolls back what has not committed. */
  readonly signal?: AbortSignal;
  /** Told of warnings and progress. Nothing is printed. */
  readonly onEvent?: (event: RunEvent) => void;
}

/** An open warehouse with the project that it belongs to. */
export interface Session extends Reader {
  readonly connection: Connection;
}

/** The options that templates can see. */
interface TemplateFlags {
  readonly fullRefresh?: boolean;
  readonly storeFailures?: boolean;
  readonly failFast?: boolean;
  readonly select?: readonly string[];
  readonly exclude?: readonly string[];
}

/** Loads and compiles the project, and passes on its warnings. */
export async function loadManifest(options: CommonOptions & TemplateFlags, command: string): Promise<Manifest> {
  options.signal?.throwIfAborted();
  const { fullRefresh = false, storeFailures = false, failFast = false, select = [], exclude = [] } = options;
  const flags = { store_failures: storeFailures, fail_fast: failFast, select, exclude };
  const invocation = { id: randomUUID(), startedAt: new Date(), command, fullRefresh, flags };
  // Imported here, so that a profiles.ts that imports tsmodel does not pay for all of it.
  const [{ loadProject }, { compileProject }] = await Promise.all([
    import("../project/load-project.ts"),
    import("../compile/compile-project.ts"),
  ]);
  const project = await loadProject(options);
  try {
    const manifest = await compileProject(project, invocation);
    options.signal?.throwIfAborted();
    for (const fault of manifest.warnings)
      options.onEvent?.({ type: "warning", fault: project.secrets.redactFault(fault) });
    return manifest;
  } catch (error) {
    throw project.secrets.redactError(error);
  }
}

/** Opens the warehouse for the length of `work`, and always lets go of it. No secret leaves in an error. */
export async function withSession<T>(
  manifest: Manifest,
  options: Pick<CommonOptions, "signal" | "onEvent"> & { readonly readOnly: boolean },
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const [{ openWorkspace }, { SourceListings }] = await Promise.all([
    import("../build/workspace.ts"),
    import("../build/inputs/source-listings.ts"),
  ]);
  try {
    const workspace = await openWorkspace(manifest, options);
    try {
      return await work({
        workspace,
        listings: new SourceListings(workspace),
        connection: await workspace.warehouse.connect(),
      });
    } finally {
      await workspace.warehouse.close();
    }
  } catch (error) {
    throw manifest.project.secrets.redactError(error);
  }
}

export interface Recording {
  /** For the run's record. */
  readonly arguments: object;
  /** The work runs users' own SQL, which may change any table, so nothing built before it can be reused. */
  readonly writesAnywhere?: boolean;
  /** Whether work that ended without an error has failed all the same. */
  readonly hasFailed?: () => boolean;
}

/** A writable session that is recorded as a run of the manifest's command. */
export async function withRecordedSession<T>(
  manifest: Manifest,
  options: Pick<CommonOptions, "signal" | "onEvent">,
  recording: Recording,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const recorded = async (session: Session) => {
    const [{ RunLog }, { newEpoch }] = await Promise.all([
      import("../build/state/run-log.ts"),
      import("../build/state/meta.ts"),
    ]);
    const { warehouse } = session.workspace;
    if (warehouse.seal !== undefined && !recording.writesAnywhere) warehouse.sealOnClose(warehouse.seal);
    const connection = await warehouse.connect({ interruptible: false });
    const log = await RunLog.begin(session.workspace, connection, recording.arguments);
    if (recording.writesAnywhere) await newEpoch(connection);
    let status: "success" | "failed" = "failed";
    try {
      const result = await work(session);
      if (!recording.hasFailed?.()) status = "success";
      return result;
    } finally {
      await log.end(connection, options.signal?.aborted ? "interrupted" : status);
    }
  };
  try {
    return await withSession(manifest, { ...options, readOnly: false }, recorded);
  } finally {
    await announceEnd(manifest);
  }
}

async function announceEnd({ project, invocation }: Manifest): Promise<void> {
  const { LAST_COMMAND } = await import("../build/watch-project.ts");
  try {
    writeArtifact(project, LAST_COMMAND, invocation.id);
  } catch {
    // The command's work is done, and at worst a served site lags.
  }
}
