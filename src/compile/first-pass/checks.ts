import { describePlace, type Fault, invalid } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import { grouped } from "../../base/wording.ts";
import type { Project } from "../../project/project.ts";
import { type Relation, relationLabel } from "../../warehouse/sql-text.ts";
import type { AnyNode } from "../manifest.ts";
import { BUILT_IN, findMaterialization } from "../materializations.ts";

/** Some twenty times the largest public project, and still within a laptop's memory. */
export const MOST_NODES = 250_000;

/** Counts what the files declare, so that the refusal comes before any of it is rendered. */
export function checkSize({ packages }: Project): void {
  let count = 0;
  for (const owner of packages) {
    const { models, seeds, snapshots, sources, exposures, unitTests } = owner.properties;
    const lists = [
      owner.models,
      owner.seeds,
      owner.snapshots,
      owner.analyses,
      owner.singularTests,
      sources,
      exposures,
      unitTests,
    ];
    for (const list of lists) count += list.length;
    for (const { tests } of [models, models.flatMap(({ versions }) => versions), seeds, snapshots, sources].flat())
      count += tests.length;
  }
  if (count <= MOST_NODES) return;
  throw invalid(
    `The project has ${grouped(count)} models, tests and other nodes; the limit is ${grouped(MOST_NODES)}.`,
    { hint: "Split it into several projects." },
  );
}

/** Two nodes with one name, or on one relation. */
export function clashes(nodes: readonly AnyNode[]): Fault[] {
  const faults: Fault[] = [];
  const names = new Map<string, AnyNode>();
  const relations = new Map<string, AnyNode>();
  for (const node of nodes) {
    const { place, name } = node;
    // ref() cannot tell a model from a seed or a snapshot of the same name.
    const key = node.id.replace(/^(model|seed|snapshot)\./, "ref.");
    const namesake = names.get(key);
    if (namesake) {
      faults.push({
        message: `The name "${name}" is also that of the ${namesake.kind.replace("_", " ")} at ${describePlace(namesake.place)}.`,
        place,
        node: name,
        hint: "Rename one of them, or disable it.",
      });
      continue;
    }
    names.set(key, node);
    for (const relation of writes(node)) {
      // DuckDB ignores case, even in quoted names.
      const spelled = [relation.database, relation.schema, relation.name].join("\0").toLowerCase();
      const other = relations.get(spelled);
      relations.set(spelled, node);
      if (!other) continue;
      faults.push({
        message: `Both "${name}" and "${other.name}" (${describePlace(other.place)}) would be built as ${relationLabel(relation)}.`,
        place,
        node: name,
        hint: "Give one of them another alias or schema.",
      });
    }
  }
  return faults;
}

function writes(node: AnyNode): Relation[] {
  if (node.kind === "test") return node.config.test?.store_failures ? [node.relation] : [];
  if (node.kind !== "model" && node.kind !== "seed" && node.kind !== "snapshot") return [];
  if (node.config.materialized === "ephemeral") return [];
  const { relation } = node;
  const quarantines = node.config.expectations.some(({ action }) => action === "quarantine");
  return quarantines ? [relation, { ...relation, name: `${relation.name}__quarantine` }] : [relation];
}

/** Why a model's `materialized` names nothing that can build it. */
export function unknownMaterialization(project: Project, node: AnyNode): Fault | undefined {
  const { materialized } = node.config;
  if (node.kind !== "model" || node.unsupported || BUILT_IN.includes(materialized)) return undefined;
  if (findMaterialization(project, materialized)) return undefined;
  return {
    message: `There is no materialization "${materialized}".`,
    place: node.place,
    node: node.name,
    hint: didYouMean(materialized, BUILT_IN) ?? `Use one of ${BUILT_IN.join(", ")}, or define it in a macro file.`,
  };
}
