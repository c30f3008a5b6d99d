import type {
  DataTestNode,
  Manifest,
  ModelNode,
  Node,
  OperationNode,
  SeedNode,
  SnapshotNode,
  UnitTestNode,
} from "../compile/manifest.ts";
import type { Catalog } from "../warehouse/catalog.ts";
import { type Relation, relationLabel } from "../warehouse/sql-text.ts";
import type { NodeSummary } from "./results.ts";

/** A node that becomes a table or view. */
export type StoredNode = ModelNode | SeedNode | SnapshotNode;

export type RunnableNode = StoredNode | DataTestNode | UnitTestNode;

export function isEphemeral(node: Node): boolean {
  return node.kind === "model" && node.config.materialized === "ephemeral";
}

export function asStored(node: Node): StoredNode | undefined {
  return (node.kind === "model" || node.kind === "seed" || node.kind === "snapshot") && !isEphemeral(node)
    ? node
    : undefined;
}

/** The node that builds each relation, by the relation's key. */
export function makersOf(manifest: Manifest, catalog: Catalog): Map<string, StoredNode> {
  const stored = [...manifest.nodes.values()].flatMap((node) => asStored(node) ?? []);
  return new Map(stored.map((node) => [catalog.key(node.relation), node]));
}

export function nodeById(manifest: Manifest, id: string): Node {
  const node = manifest.nodes.get(id);
  if (node === undefined) throw new Error(`The manifest has no node ${id}`);
  return node;
}

/** What a node's SQL reads once its ephemeral parents are inlined. */
export function inputsOf(manifest: Manifest, node: Pick<Node, "dependsOn">): Node[] {
  const ids = new Set(node.dependsOn);
  const inputs: Node[] = [];
  for (const id of ids) {
    const parent = nodeById(manifest, id);
    if (!isEphemeral(parent)) inputs.push(parent);
    else for (const next of parent.dependsOn) ids.add(next);
  }
  return inputs;
}

export function quarantineOf(relation: Relation): Relation {
  return { ...relation, name: `${relation.name}__quarantine` };
}

export function summaryOf(node: RunnableNode | OperationNode): NodeSummary {
  const { id, name, kind, config } = node;
  const stored = node.kind === "operation" ? undefined : asStored(node);
  const { materialized } = config;
  return stored
    ? { id, name, kind, materialized, relation: relationLabel(stored.relation) }
    : { id, name, kind, materialized };
}
