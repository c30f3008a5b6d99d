import { describeFault, type Fault, TsmodelError } from "../base/faults.ts";
import type { Project } from "../project/project.ts";
import { checkSize, clashes, unknownMaterialization } from "./first-pass/checks.ts";
import { draftExposures, draftSources } from "./first-pass/declared.ts";
import { Compilation, type Draft } from "./first-pass/draft.ts";
import { ignoredOverrides, ignoredSwitches } from "./first-pass/ignored-settings.ts";
import { type Linked, link } from "./first-pass/link.ts";
import { draftModels } from "./first-pass/models.ts";
import { order } from "./first-pass/order.ts";
import { draftOperations, draftQueries } from "./first-pass/queries.ts";
import { draftSeeds } from "./first-pass/seeds.ts";
import { draftSnapshots } from "./first-pass/snapshots.ts";
import { withStreams } from "./first-pass/streams.ts";
import { draftUnitTests } from "./first-pass/unit-tests.ts";
import { InputIndex } from "./input-index.ts";
import type { Invocation, Manifest, Node, OperationNode } from "./manifest.ts";
import { templatesOf } from "./templates.ts";

/** Renders every template once, with no warehouse, to learn each node's config and parents. Throws all faults together. */
export async function compileProject(project: Project, invocation: Invocation): Promise<Manifest> {
  checkSize(project);
  const { macros } = templatesOf(project);
  const compilation = new Compilation({ project, invocation, macros });
  const { environment, faults, warnings } = compilation;
  faults.push(...macros.check(project.name, project.packages[0].macros));
  warnings.push(...((await compilation.guard(() => ignoredOverrides(environment))) ?? []), ...ignoredSwitches(project));

  const drafts = [
    ...(await draftSources(compilation)),
    ...(await draftSeeds(compilation)),
    ...(await draftModels(compilation)),
    ...(await draftSnapshots(compilation)),
    ...(await draftQueries(compilation, "singularTests")),
    ...(await draftQueries(compilation, "analyses")),
    ...(await draftExposures(compilation)),
  ];
  const drafted = drafts.map(({ node }) => node);
  const disabled = drafted.filter(({ config }) => !config.enabled);
  const indexes = {
    enabled: new InputIndex(
      project,
      drafted.filter(({ config }) => config.enabled),
    ),
    disabled: new InputIndex(project, disabled),
  };

  const linked: Linked<Node>[] = [];
  for (const draft of drafts.filter(({ node }) => node.config.enabled)) {
    const result = link(compilation, draft, indexes);
    if (result) linked.push(result);
    else disabled.push(draft.node);
    const unknown = await compilation.guard(() => unknownMaterialization(project, draft.node));
    // In dbt this stops only the one model, which may be written for another warehouse.
    if (unknown && project.kind === "dbt") {
      Object.assign(draft.node, { unsupported: unknown.message });
      warnings.push({
        ...unknown,
        message: `${unknown.message} "${unknown.node}" and what depends on it are skipped.`,
      });
    } else if (unknown) faults.push(unknown);
  }
  for (const node of await draftUnitTests(compilation, drafted, indexes.enabled)) {
    if (node.config.enabled) linked.push({ node, inputs: [] });
    else disabled.push(node);
  }
  const linkAll = (operations: readonly Draft<OperationNode>[]) =>
    operations.flatMap((draft) => link(compilation, draft, indexes)?.node ?? []);
  const operations = {
    start: linkAll(await draftOperations(compilation, "start")),
    end: linkAll(await draftOperations(compilation, "end")),
  };

  const { ordered, cycles } = order(linked);
  const nodes = withStreams(compilation, ordered);
  passOnUnsupported(nodes);
  const all = [...faults, ...clashes(linked.map(({ node }) => node)), ...cycles];
  const safe = (found: readonly Fault[]) => distinct(found).map((fault) => project.secrets.redactFault(fault));
  if (all.length > 0) throw new TsmodelError("invalid", safe(all));
  return {
    project,
    invocation,
    nodes: new Map(nodes.map((node) => [node.id, node])),
    operations,
    warnings: safe([...project.warnings, ...warnings]),
    disabled,
  };
}

/** A source or an ephemeral model has no turn of its own at which to be skipped, so what reads it is skipped instead. */
function passOnUnsupported(ordered: readonly Node[]): void {
  const reasons = new Map<string, string>();
  for (const node of ordered) {
    const reason = node.unsupported ?? node.dependsOn.map((id) => reasons.get(id)).find(Boolean);
    if (reason === undefined) continue;
    Object.assign(node, { unsupported: reason });
    if (node.kind === "source" || node.config.materialized === "ephemeral") reasons.set(node.id, reason);
  }
}

/** One fault in a macro or a folder's config is met by every node that uses it. */
function distinct(faults: readonly Fault[]): Fault[] {
  const seen = new Map<string, Fault>();
  for (const fault of faults) {
    const key = describeFault({ ...fault, hint: undefined });
    if (!seen.has(key)) seen.set(key, fault);
  }
  return [...seen.values()];
}
