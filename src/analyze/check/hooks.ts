import { TsmodelError } from "../../base/faults.ts";
import type { ModelNode, SeedNode, SnapshotNode } from "../../compile/manifest.ts";
import { renderOperation, renderText } from "../../compile/render-node.ts";
import type { CompiledSql } from "../../compile/runtime.ts";
import { type Checking, type Finding, newFinding } from "./finding.ts";
import { checkRuntime } from "./render-query.ts";
import { attempt } from "./sandbox.ts";

/** Hooks are not judged. They run only because they may make the macros, tables and columns that queries use. */
export async function runHooks(
  checking: Checking,
  node: ModelNode | SeedNode | SnapshotNode,
  finding: Finding,
  when: "before" | "after",
): Promise<boolean> {
  const { pre_hook, post_hook, sql_header, materialized } = node.config;
  if (materialized === "ephemeral") return false;
  const texts = (when === "before" ? pre_hook : post_hook).map(({ sql }) => sql);
  if (when === "before" && sql_header !== undefined) texts.push(sql_header);
  for (const text of texts)
    await run(checking, renderText(checking.manifest, text, checkRuntime(checking, finding), node));
  return texts.length > 0;
}

export async function runStartHooks(checking: Checking): Promise<void> {
  const { manifest } = checking;
  for (const node of manifest.operations.start) {
    await run(checking, renderOperation(manifest, node, checkRuntime(checking, newFinding(node)), []));
  }
}

async function run({ sandbox: { guarded, binder } }: Checking, rendering: Promise<CompiledSql>): Promise<void> {
  const result = await attempt(rendering.then(({ sql }) => guarded.run(sql)));
  if (result instanceof TsmodelError) guarded.leftOut = true;
  if (/\b(macro|function)\b/i.test(guarded.asked.at(-1) ?? "")) binder.forgetFunctions();
}
