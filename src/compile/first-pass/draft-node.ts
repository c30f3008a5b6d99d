import { type Place, TsmodelError } from "../../base/faults.ts";
import { evaluate, hasJinja, parseExpression, render, type Value, type Waitable } from "../../jinja/index.ts";
import type { ConfigLayer, ConfigSection, Package, Template } from "../../project/project.ts";
import { resolveConfig } from "../../project/resolve-config.ts";
import type { Relation } from "../../warehouse/sql-text.ts";
import type { Context } from "../context/context.ts";
import { parseInline, placing } from "../context/inline-text.ts";
import { TemplateContext } from "../context/template-context.ts";
import type { AnyNode, NodeBase } from "../manifest.ts";
import type { Compilation, Draft } from "./draft.ts";
import { nameRelation } from "./name-relation.ts";
import { RecordingPass } from "./recording-pass.ts";

type Identity = Omit<NodeBase, "package" | "config" | "tags" | "dependsOn" | "references" | "macros">;

/** What differs between the kinds of node. */
interface NodeSpec<N extends AnyNode> {
  readonly owner: Package;
  readonly section: ConfigSection;
  readonly identity: Identity;
  /** The config of its YAML, which `config()` calls overrule. */
  readonly layers?: readonly ConfigLayer[];
  /** Config that overrules even those. */
  readonly lastLayers?: ConfigLayer[];
  /** Renders whatever can call `config()`, `ref()` or `source()`. */
  render?(context: Context, pass: RecordingPass): Waitable<unknown>;
  /** Reads inputs that are not part of its query. */
  renderAside?(context: Context): Waitable<unknown>;
  make(base: NodeBase, relation: Relation): N;
}

/** Renders a node for the first time, and settles its config and name. A node with a fault is kept, so that its children add none. */
export async function draftNode<N extends AnyNode>(compilation: Compilation, spec: NodeSpec<N>): Promise<Draft<N>> {
  const { environment } = compilation;
  const { project } = environment;
  const { owner, section, identity } = spec;
  const { name, fqn, place } = identity;
  const resolve = (called: readonly ConfigLayer[], partial: boolean) =>
    resolveConfig(
      project,
      { section, name, package: owner.name, fqn, place },
      [...(spec.layers ?? []), ...called, ...(spec.lastLayers ?? [])],
      { partial },
    );
  const guard = (work: () => Waitable<unknown>) =>
    compilation.guard(async () => {
      await placing(work, () => place, name);
      return true;
    });
  const unnamed: Relation = { schema: project.target.schema, name };
  const build = (config: NodeBase["config"], relation: Relation) =>
    spec.make(
      // Spelled out, since spreading is slow and this runs for every node.
      {
        id: identity.id,
        name,
        package: owner.name,
        fqn,
        folders: identity.folders,
        place,
        propertiesPlace: identity.propertiesPlace,
        description: identity.description,
        checksum: identity.checksum,
        config,
        tags: config.tags,
        dependsOn: [],
        references: pass.uses.filter(({ reading }) => !reading).map(({ reference }) => reference),
        macros: [...pass.macros],
      },
      relation,
    );
  const relationOf = (node: N) =>
    "relation" in node && node.kind !== "source" ? nameRelation(environment, owner, node) : unnamed;

  const pass: RecordingPass = new RecordingPass(project, owner, (called, named) => {
    const node = build(resolve(called, true).config, unnamed);
    return named ? build(node.config, relationOf(node)) : node;
  });
  const context = new TemplateContext(environment, pass);
  const rendered = await guard(() => spec.render?.(context, pass));

  // After a fault, config() calls may be missing, and what is left need not fit together.
  const { config, faults, warnings, unsupported = identity.unsupported } = resolve(pass.layers, !rendered);
  compilation.faults.push(...faults);
  if (config.enabled) compilation.warnings.push(...warnings);

  pass.aside = true;
  const hooks = [...config.pre_hook, ...config.post_hook].filter(({ sql }) => hasJinja(sql));
  if (config.enabled) {
    for (const { sql } of hooks) await guard(() => render(parseInline(sql), context));
    if (spec.renderAside) await guard(() => spec.renderAside?.(context));
  }
  const node = build(config, unnamed);
  await guard(
    () => "relation" in node && node.kind !== "source" && Object.assign(node, { relation: relationOf(node) }),
  );
  const uses = pass.uses.map(({ reference, reading, aside, place: found }) => ({
    reference,
    reading,
    aside,
    place: () => inFile(found(), place),
  }));
  if (unsupported === undefined) return { node, uses };
  if (config.enabled) {
    compilation.warnings.push({
      message: `${unsupported} "${name}" and what depends on it are skipped.`,
      place,
      node: name,
    });
  }
  return { node: { ...node, unsupported }, uses };
}

function inFile(found: Place, fallback: Place): Place {
  return found.file.startsWith("<") ? { ...found, column: undefined, line: undefined, ...fallback } : found;
}

/** Evaluates YAML such as `ref('orders')`, written with or without its braces. */
export function evaluateInput({ text, place }: Template, context: Context): Waitable<Value> {
  const bare = text.replace(/^\s*\{\{(.*)\}\}\s*$/s, "$1");
  try {
    return evaluate(parseExpression(bare, place.file, place.line), context);
  } catch (error) {
    if (!(error instanceof TsmodelError)) throw error;
    throw new TsmodelError(
      error.kind,
      error.faults.map((fault) => ({ hint: "Write ref('model') or source('source', 'table').", ...fault })),
    );
  }
}
