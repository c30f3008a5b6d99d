import { didYouMean } from "../base/suggest.ts";
import { configValues, fileNames, type Selectable } from "./methods.ts";
import type { Criterion } from "./selector.ts";

/** What the user may have meant by a criterion that matches nothing. */
export function suggestSelector(criterion: Criterion, nodes: readonly Selectable[]): string | undefined {
  const { method, value, text } = criterion;
  const withValue = (other: string) => {
    const at = text.lastIndexOf(value);
    return text.slice(0, at) + other + text.slice(at + value.length);
  };
  if (method === "fqn" && !text.includes(":"))
    for (const other of ["source", "tag"] as const)
      if (valuesFor({ method: other, keys: [] }, nodes).has(value))
        return `Did you mean "${withValue(`${other}:${value}`)}"?`;

  const known = valuesFor(criterion, nodes);
  if (method === "fqn" && known.has(value)) {
    const holder = nodes.find((node) => node.kind !== "source" && node.fqn.includes(value));
    const path = holder?.fqn.slice(1, holder.fqn.indexOf(value) + 1).join(".") ?? value;
    return `A folder is named from the top down, as in "${withValue(path)}".`;
  }
  const near = didYouMean(value, known);
  if (near !== undefined || method !== "path") return near;
  const names = nodes.map((node) => node.name);
  return didYouMean(value.split(/[\\/]/).at(-1) ?? "", names);
}

function valuesFor({ method, keys }: Pick<Criterion, "method" | "keys">, nodes: readonly Selectable[]): Set<string> {
  const valuesOf = (node: Selectable): readonly (string | undefined)[] => {
    switch (method) {
      case "fqn":
        return node.kind === "source" ? [] : [...node.fqn, ...prefixes(node.fqn.slice(1), ".")];
      case "tag":
        return node.tags;
      case "path":
        return prefixes(node.file.split("/"), "/");
      case "file":
        return fileNames(node.file);
      case "package":
        return [node.package];
      case "source":
        return node.sourceName === undefined ? [] : prefixes([node.sourceName, node.name], ".");
      case "test_name":
        return [node.testName];
      case "config":
        return configValues(node, keys);
      case "group":
        return configValues(node, ["group"]);
      default:
        return node.kind === method ? [node.name] : [];
    }
  };
  return new Set(nodes.flatMap(valuesOf).filter((value) => value !== undefined));
}

function prefixes(parts: readonly string[], separator: string): string[] {
  return parts.map((_, index) => parts.slice(0, index + 1).join(separator));
}
