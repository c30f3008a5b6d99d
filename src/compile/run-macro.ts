import { failed, invalid, type Place } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";
import { callValue, fromJs, toJs } from "../jinja/index.ts";
import type { Values } from "../project/project.ts";
import { placing } from "./context/inline-text.ts";
import { DBT, STANDARD, spellingsOf } from "./context/macro-library.ts";
import type { Manifest, Node, SqlNode } from "./manifest.ts";
import { findMaterialization } from "./materializations.ts";
import type { CompiledSql, Runtime } from "./runtime.ts";
import { Rendering } from "./second-pass/rendering.ts";
import { templatesOf } from "./templates.ts";

/**
 * Calls a macro, named as `name` or `package.name`, and gives what it returned or printed. Each of its statements
 * commits at once, unless it begins a transaction; one that it leaves open is rolled back.
 */
export async function runMacro(manifest: Manifest, name: string, args: Values, runtime: Runtime): Promise<unknown> {
  const { owner, bare, place } = findMacro(manifest, name);
  const own = runtime.connection.inTransaction ? undefined : { open: false };
  const macro = new Rendering(manifest, runtime, undefined, own).context(undefined).macroIn(owner, bare) ?? null;
  const kwargs = new Map(Object.entries(args).map(([key, value]) => [key, fromJs(value)]));
  try {
    const result = await placing(
      () => callValue(macro, [], kwargs),
      () => place,
    );
    if (own?.open)
      throw failed(`${name} began a transaction and never committed it, so its work is undone.`, { place });
    return toJs(result);
  } catch (error) {
    // A statement that failed may have left it open or closed, and DuckDB refuses to roll back a closed one.
    if (own) await runtime.connection.run("rollback").catch(() => {});
    throw error;
  }
}

/** Where a macro named as `name` or `package.name` is defined. */
export function findMacro({ project }: Manifest, name: string): { owner: string; bare: string; place: Place } {
  const { macros } = templatesOf(project);
  const [, namespace, bare = name] = /^(\w+)\.(.*)$/.exec(name) ?? [];
  const owners =
    namespace === undefined ? [...project.packages.map((owner) => owner.name), DBT, STANDARD] : [namespace];
  for (const owner of owners) {
    const spellings = owner === DBT ? spellingsOf(bare) : [bare];
    const [definition] = spellings.flatMap((spelling) => macros.find(owner, spelling) ?? []);
    if (definition) return { owner, bare, place: { file: definition.file, line: definition.line } };
  }
  const known = owners.flatMap((owner) => macros.names(owner));
  throw invalid(`There is no macro "${name}".`, { hint: didYouMean(bare, known) });
}

/** Whether a template builds this node, in place of one of tsmodel's own materializations. */
export function hasCustomMaterialization({ project }: Manifest, node: Node): boolean {
  if ((node.kind !== "model" && node.kind !== "snapshot") || node.config.materialized === "ephemeral") return false;
  return findMaterialization(project, node.config.materialized) !== undefined;
}

/** Builds a node with a `{% materialization %}` block, which runs the node's hooks itself. */
export async function runMaterialization(
  manifest: Manifest,
  node: SqlNode,
  { sql }: CompiledSql,
  runtime: Runtime,
): Promise<void> {
  const found = findMaterialization(manifest.project, node.config.materialized);
  if (!found) throw invalid(`There is no materialization "${node.config.materialized}".`, { place: node.place });
  const fields = { compiled: true, compiled_code: sql, compiled_sql: sql };
  const context = new Rendering(manifest, runtime, node).context(node, { sql, compiled_code: sql }, fields);
  await placing(
    () => callValue(context.macroIn(found.owner, found.name) ?? null),
    () => node.place,
    node.name,
  );
}
