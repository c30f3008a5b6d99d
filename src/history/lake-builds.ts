import { countLeading } from "../base/lists.ts";
import type { StoredNode } from "../build/nodes.ts";
import { buildsSql, STATE_SCHEMA, stateTable } from "../build/state/schema.ts";
import type { Workspace } from "../build/workspace.ts";
import { atVersion } from "../publish/ducklake/history.ts";
import { lakeName, tableSnapshots } from "../publish/ducklake/snapshots.ts";
import type { Connection } from "../warehouse/connection.ts";
import { quoteValue } from "../warehouse/sql-text.ts";

interface LakeBuild {
  readonly build: number;
  readonly changedIn: number;
  readonly runId: string;
  /** That of the run. */
  readonly command: string | null;
}

/** A model's builds commit with its rows, so the table of builds at a snapshot tells which build that snapshot holds. */
interface LakeBuilds {
  /** The model's latest build as of a snapshot. */
  at(snapshot: number): Promise<LakeBuild | undefined>;
  /** The first snapshot that has not expired and comes no earlier than a build. */
  firstFrom(build: number): Promise<number | undefined>;
}

export async function lakeBuilds(workspace: Workspace, connection: Connection, node: StoredNode): Promise<LakeBuilds> {
  const builds = { schema: STATE_SCHEMA, name: "build_log" };
  const snapshots = (await tableSnapshots(connection, await lakeName(connection), builds)).map(({ id }) => id);
  const at = async (snapshot: number) => {
    if (!snapshots.includes(snapshot)) return undefined;
    const [latest] = await connection.query<LakeBuild>(
      `select build, changed_in as "changedIn", run_id as "runId", command
       from (${buildsSql(atVersion(builds, snapshot))}) left join ${stateTable("runs")} using (run_id)
       where relation = ${quoteValue(workspace.catalog.key(node.relation))} order by build desc limit 1`,
    );
    return latest;
  };
  return {
    at,
    async firstFrom(build) {
      return snapshots[await countLeading(snapshots, async (snapshot) => ((await at(snapshot))?.build ?? 0) < build)];
    },
  };
}
