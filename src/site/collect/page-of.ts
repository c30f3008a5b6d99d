import type { Node } from "../../compile/manifest.ts";

/** The id of the node on whose page this one shows. A test has no page of its own, and goes to the node that it guards. */
export function pageOf(node: Node): string | undefined {
  if (node.kind === "unit_test") return node.model;
  return node.kind === "test" ? (node.generic?.attachedTo ?? node.dependsOn.at(-1)) : node.id;
}
