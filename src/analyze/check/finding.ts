import type { Fault } from "../../base/faults.ts";
import type { AnyNode, Manifest, Node } from "../../compile/manifest.ts";
import type { Column } from "../../warehouse/connection.ts";
import type { Relation } from "../../warehouse/sql-text.ts";
import { nameOf } from "../lineage-graph.ts";
import type { Sandbox } from "./sandbox.ts";

/** What checking one node has shown so far. */
export interface Finding {
  readonly node: AnyNode;
  readonly faults: Fault[];
  readonly warnings: Fault[];
  /** Why some of it could not be checked. */
  unchecked?: string;
  columns: readonly Column[];
  /** Why it may have more columns than `columns`, as its children report it. */
  gap?: string;
  /** Why the types in `columns` are not to be relied on, as its children report it. */
  guess?: string;
  /** Its stand-in is a view, so that its bare nulls fit any type. */
  untypedNulls?: boolean;
  sql?: string;
  /** Why `sql` may not be what a build would send. */
  unsureText?: string;
  /** Its queries that bind as they are, for lineage: two if it has an incremental branch. */
  readonly queries: { readonly sql: string; readonly columns: readonly Column[] }[];
}

/** What all the nodes of one check share. */
export interface Checking {
  readonly manifest: Manifest;
  readonly sandbox: Sandbox;
  readonly findings: ReadonlyMap<string, Finding>;
  readonly signal: AbortSignal | undefined;
}

export function newFinding(node: AnyNode): Finding {
  return { node, faults: [], warnings: [], columns: [], queries: [] };
}

export function report({ faults }: Finding, fault: Fault): void {
  addOnce(faults, fault);
}

/** Both branches of an incremental model may hold the same fault. */
export function addOnce(faults: Fault[], fault: Fault): void {
  const same = ({ message, place }: Fault) => message === fault.message && place?.line === fault.place?.line;
  if (!faults.some(same)) faults.push(fault);
}

export function parentsOf({ findings }: Checking, node: AnyNode): Finding[] {
  return node.dependsOn.flatMap((id) => findings.get(id) ?? []);
}

/** Records that nothing is known of a node's columns. */
export function giveUp(finding: Finding, inherited?: string): void {
  const cause = finding.faults.length > 0 ? "fails its check" : "could not be checked";
  finding.guess =
    (finding.faults.length === 0 && inherited) || `It depends on ${nameOf(finding.node)}, which ${cause}.`;
  finding.gap = finding.guess;
}

/** Files and ephemeral models have no relation of their own, and get one here, so that each is bound once and traced as a node. */
export function madeUpRelation({ project }: Manifest, node: Node): Relation | undefined {
  const name = `${node.package === project.name ? "" : `${node.package}.`}${nameOf(node)}`;
  if (node.kind === "source") return node.files || node.externalSql ? { schema: "_files", name } : undefined;
  return node.kind === "model" && node.config.materialized === "ephemeral" ? { schema: "_ephemeral", name } : undefined;
}

export function standIn(manifest: Manifest, node: Node & { readonly relation: Relation }): Relation {
  return madeUpRelation(manifest, node) ?? node.relation;
}
