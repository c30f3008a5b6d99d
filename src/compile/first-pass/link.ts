import { at } from "../../base/faults.ts";
import type { Constraint } from "../../project/project.ts";
import { relationSql } from "../../warehouse/sql-text.ts";
import type { InputIndex } from "../input-index.ts";
import type { AnyNode, ModelNode } from "../manifest.ts";
import { referenceText } from "../reference-text.ts";
import type { InputNode } from "../runtime.ts";
import type { Compilation, Draft, Use } from "./draft.ts";

/** A node with its parents, and what each of its calls turned out to mean. */
export interface Linked<N extends AnyNode = AnyNode> {
  readonly node: N;
  readonly inputs: readonly { readonly use: Use; readonly target: InputNode }[];
}

interface Indexes {
  readonly enabled: InputIndex;
  readonly disabled: InputIndex;
}

/** Finds a node's parents. Gives nothing for a test that is dropped because what it reads is disabled or gone. */
export function link<N extends AnyNode>(
  compilation: Compilation,
  draft: Draft<N>,
  indexes: Indexes,
): Linked<N> | undefined {
  const { node } = draft;
  const inputs: Linked["inputs"][number][] = [];
  for (const use of draft.uses) {
    const [target, tie] = indexes.enabled.find(use.reference, node.package);
    if (target && !tie) {
      if (!(use.aside && target.id === node.id)) inputs.push({ use, target });
      continue;
    }
    const [disabled] = tie ? [] : indexes.disabled.find(use.reference, node.package);
    if (disabled && node.kind === "test") return undefined;
    const cause = disabled
      ? {
          message: `${referenceText(use.reference)} names a ${disabled.kind} that is disabled.`,
          hint: `Enable it (${disabled.place.file}), or disable this ${node.kind} too.`,
        }
      : indexes.enabled.explain(use.reference, node.package);
    const fault = { ...cause, ...at(use.place()), node: node.name };
    if (node.kind === "test" && !tie && compilation.environment.project.kind === "dbt") {
      compilation.warnings.push({ ...fault, message: `${fault.message} The test is left out.` });
      return undefined;
    }
    if (!use.reading) compilation.faults.push(fault);
  }
  for (const { use, target } of inputs) checkAccess(compilation, node, use, target);
  // dbt lists sources first.
  const parents = [...inputs.filter(({ target }) => target.kind === "source"), ...inputs];
  const dependsOn = [...new Set(parents.map(({ target }) => target.id))];
  const keys = node.kind === "model" && draft.foreignKeys?.size ? withForeignKeys(node, draft, indexes.enabled) : {};
  return { node: Object.assign(node, { dependsOn }, keys), inputs };
}

function withForeignKeys(node: ModelNode, { foreignKeys }: Draft<AnyNode>, index: InputIndex) {
  const resolved = (constraint: Constraint): Constraint => {
    const reference = foreignKeys?.get(constraint.to ?? "");
    const target = reference && index.find(reference, node.package)[0];
    return target ? { ...constraint, to: relationSql(target.relation) } : constraint;
  };
  return {
    constraints: node.constraints.map(resolved),
    columns: node.columns.map((column) => ({ ...column, constraints: column.constraints.map(resolved) })),
  };
}

function checkAccess(compilation: Compilation, node: AnyNode, use: Use, target: InputNode): void {
  const { access, group } = target.config.written;
  if (access !== "private" || node.kind === "test" || node.kind === "operation" || use.reading) return;
  if (group && group === node.config.written.group) return;
  compilation.faults.push({
    message: `"${target.name}" is private to the group "${group}", and "${node.name}" is not in it.`,
    ...at(use.place()),
    node: node.name,
    hint: "Put both in one group, or set `access: protected`.",
  });
}
