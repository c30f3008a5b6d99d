import { digest } from "../base/hash.ts";
import type { Manifest } from "../compile/manifest.ts";
import { reachableMacros } from "../compile/reachable-macros.ts";
import { isEphemeral, nodeById, type StoredNode } from "./nodes.ts";

/** A digest of a model's own text, and that of the ephemeral models that it inlines and the macros that they call. */
export function codeDigest(manifest: Manifest, node: StoredNode): string {
  const inlined = new Set([node.id]);
  for (const id of inlined) {
    for (const parent of nodeById(manifest, id).dependsOn)
      if (isEphemeral(nodeById(manifest, parent))) inlined.add(parent);
  }
  const { project } = manifest;
  const nodes = [...inlined].map((id) => nodeById(manifest, id));
  // tsmodel's own macros are left out: an upgrade is no edit of the model.
  const macros = reachableMacros(project, nodes.flatMap((one) => one.macros).sort())
    .filter(({ owner }) => project.packages.some(({ name }) => name === owner))
    .map(({ definition }) => definition.source);
  return digest([...nodes.map(({ checksum }) => checksum), ...macros]);
}
