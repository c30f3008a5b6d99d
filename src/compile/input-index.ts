import { didYouMean } from "../base/suggest.ts";
import type { Project } from "../project/project.ts";
import type { AnyNode, Reference } from "./manifest.ts";
import { referenceText } from "./reference-text.ts";
import type { InputNode } from "./runtime.ts";

function keyOf(reference: Reference): string {
  return reference.kind === "source" ? `${reference.source}\0${reference.table}` : reference.name;
}

/** Finds the node that a `ref()` or `source()` means. */
export class InputIndex {
  readonly #byName = new Map<string, InputNode[]>();

  constructor(
    private readonly project: Pick<Project, "name" | "flags">,
    nodes: Iterable<AnyNode>,
  ) {
    for (const node of nodes) {
      if (node.kind !== "model" && node.kind !== "seed" && node.kind !== "snapshot" && node.kind !== "source") continue;
      const key = node.kind === "source" ? `${node.sourceName}\0${node.name}` : node.name;
      if (!this.#byName.get(key)?.push(node)) this.#byName.set(key, [node]);
    }
  }

  /** As in dbt, the project's own wins over the asking package's, and that over any other. Several means a tie. */
  find(reference: Reference, fromPackage: string): InputNode[] {
    const wanted = reference.kind === "ref" ? reference.version : undefined;
    const named = (this.#byName.get(keyOf(reference)) ?? []).filter((node) =>
      node.kind === "model" ? node.version === (wanted ?? node.latestVersion) : wanted === undefined,
    );
    if (reference.package !== undefined) return named.filter((node) => node.package === reference.package);
    if (named.length < 2) return named;
    const { name: root, flags } = this.project;
    const ownFirst = reference.kind === "ref" && flags.require_ref_searches_node_package_before_root === true;
    const nearest = (ownFirst ? [fromPackage, root] : [root, fromPackage]).find((name) =>
      named.some((node) => node.package === name),
    );
    return nearest === undefined ? named : named.filter((node) => node.package === nearest);
  }

  /** Why `find` gave no single node. */
  explain(reference: Reference, fromPackage: string): { message: string; hint?: string } {
    const text = referenceText(reference);
    const found = this.find(reference, fromPackage);
    if (found.length > 1) {
      return {
        message: `${text} could mean ${found.map(({ id }) => id).join(" or ")}.`,
        hint:
          reference.kind === "ref" ? `Name the package: ref('${found[0]?.package}', '${reference.name}').` : undefined,
      };
    }
    const all = [...this.#byName.values()].flat();
    if (reference.kind === "source") {
      const tables = all.flatMap((node) => (node.kind === "source" ? [`${node.sourceName}.${node.name}`] : []));
      return {
        message: `${text} names no source.`,
        hint:
          didYouMean(`${reference.source}.${reference.table}`, tables) ?? "Declare it under `sources:` in a YAML file.",
      };
    }
    const namesakes = this.#byName.get(reference.name)?.map(({ id }) => id);
    const names = all.filter(({ kind }) => kind !== "source").map(({ name }) => name);
    return {
      message: `${text} names no model, seed or snapshot.`,
      hint: namesakes ? `There is ${namesakes.join(", ")}.` : didYouMean(reference.name, names),
    };
  }
}
