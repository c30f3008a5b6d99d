import type { Manifest, ModelNode, SeedNode, SnapshotNode } from "../compile/manifest.ts";

export type TableNode = ModelNode | SeedNode | SnapshotNode;

/** What each name means in a Kysely query. As in `ref()`, the project's own node wins, and a model's latest version. */
export function namedTables({ nodes, project }: Manifest): Map<string, TableNode> {
  const tables = new Map<string, TableNode>();
  for (const node of nodes.values()) {
    if (node.kind !== "model" && node.kind !== "seed" && node.kind !== "snapshot") continue;
    if (node.kind === "model" && node.version !== node.latestVersion) continue;
    if (node.package === project.name || !tables.has(node.name)) tables.set(node.name, node);
  }
  return tables;
}
