import type { Fault } from "../base/faults.ts";
import type { Manifest, Node } from "../compile/manifest.ts";
import type { Catalog } from "../warehouse/catalog.ts";
import { relationLabel } from "../warehouse/sql-text.ts";
import { inputsOf, makersOf, nodeById } from "./nodes.ts";

/** A node, and the keys of the relations that its SQL names. */
export interface Reads {
  readonly node: Node;
  readonly relations: readonly string[];
}

/** Warns of the tables of the project that are named without `ref()`, where nothing else settles which is built first. */
export function unorderedReads(manifest: Manifest, catalog: Catalog): (reads: Reads) => Fault[] {
  const makers = makersOf(manifest, catalog);
  return ({ node, relations }) => {
    const declared = inputsOf(manifest, node).map((input) => "relation" in input && catalog.key(input.relation));
    return relations
      .flatMap((key) => (declared.includes(key) ? [] : (makers.get(key) ?? [])))
      .filter((maker) => !follows(manifest, node, maker) && !follows(manifest, maker, node))
      .map(({ name, relation }) => ({
        message: `${relationLabel(relation)} is named without ref(), so this may run before it is built, and read its old rows.`,
        node: node.name,
        place: node.place,
        hint: `Write {{ ref('${name}') }}.`,
      }));
  };
}

/** A node also follows itself. */
function follows(manifest: Manifest, node: Node, ancestor: Node): boolean {
  const reached = new Set([node.id]);
  for (const id of reached) for (const parent of nodeById(manifest, id).dependsOn) reached.add(parent);
  return reached.has(ancestor.id);
}
