import type { Fault } from "../base/faults.ts";
import type { Manifest } from "../compile/manifest.ts";
import { type IngestContext, projectContext } from "../ingest/context.ts";
import { Catalog } from "../warehouse/catalog.ts";
import type { Connection } from "../warehouse/connection.ts";
import { Warehouse } from "../warehouse/warehouse.ts";
import type { RunEvent } from "./results.ts";
import { type Build, latestBuilds } from "./state/builds.ts";
import { takeFence } from "./state/fence.ts";
import { createState, readMeta, type StateMeta } from "./state/meta.ts";
import { stateTable } from "./state/schema.ts";

export interface WorkspaceOptions {
  readonly readOnly: boolean;
  readonly signal?: AbortSignal;
  readonly onEvent?: (event: RunEvent) => void;
}

/** A project with its warehouse open, and what is known of the state there. Close it with `warehouse.close()`. */
export interface Workspace {
  readonly manifest: Manifest;
  readonly warehouse: Warehouse;
  readonly catalog: Catalog;
  readonly readOnly: boolean;
  /** Absent only when reading a warehouse that no run has written to. */
  readonly meta?: StateMeta;
  /** The latest build of each relation, by `Catalog.key`; kept up to date as models commit. */
  readonly builds: Map<string, Build>;
  /** The latest build of each relation that was published. */
  readonly published: Map<string, number>;
  /** How many nodes may write at once. */
  readonly lanes: number;
  /** What reading and publishing files need. */
  readonly files: IngestContext;
  readonly signal?: AbortSignal;
  nextLoadId(): number;
  /** Secrets are taken out of logs and warnings on the way. */
  emit(event: RunEvent): void;
  warn(fault: Fault): void;
}

export async function openWorkspace(manifest: Manifest, options: WorkspaceOptions): Promise<Workspace> {
  const { project, invocation } = manifest;
  const { readOnly, signal, onEvent } = options;
  const emit = (event: RunEvent) => {
    if (event.type === "log") onEvent?.({ ...event, message: project.secrets.redact(event.message) });
    else if (event.type === "warning") onEvent?.({ ...event, fault: project.secrets.redactFault(event.fault) });
    else onEvent?.(event);
  };
  const warn = (fault: Fault) => emit({ type: "warning", fault });
  const warehouse = await Warehouse.open(project.target, {
    readOnly,
    signal,
    onWait: (message) => emit({ type: "log", message }),
  });
  try {
    return await warehouse.withConnection(async (connection) => {
      const { exclusive, parallelDdl } = warehouse.capabilities;
      const lanes = parallelDdl ? project.target.threads : 1;
      const catalog = await Catalog.read(connection, project.target.database);
      const found = await readMeta(connection, catalog);
      const meta = found ?? (readOnly ? undefined : await createState(connection, catalog));
      if (!readOnly && !exclusive) await takeFence(connection, invocation.id, lanes);
      const { lastLoadId, ...state } = await readState(found && connection);
      let loadId = lastLoadId;
      const files = projectContext(project, (message) => warn({ message }), signal);
      return {
        manifest,
        warehouse,
        catalog,
        readOnly,
        meta,
        ...state,
        lanes,
        files,
        signal,
        nextLoadId: () => ++loadId,
        emit,
        warn,
      };
    });
  } catch (error) {
    await warehouse.close();
    throw error;
  }
}

async function readState(connection: Connection | undefined) {
  if (!connection) return { builds: new Map<string, Build>(), published: new Map<string, number>(), lastLoadId: 0 };
  const publishes = await connection.read(
    `select relation, max(build) from ${stateTable("publishes")} group by relation`,
  );
  return {
    builds: await latestBuilds(connection),
    published: new Map(publishes.rows as [string, number][]),
    lastLoadId: await connection.value<number>(`select coalesce(max(load_id), 0) from ${stateTable("loads")}`),
  };
}
