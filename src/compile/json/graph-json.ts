import type { Values } from "../../project/project.ts";
import type { AnyNode, Manifest } from "../manifest.ts";
import { declarationsJson } from "./declarations-json.ts";
import { nodeJson } from "./node-json.ts";

/** The nodes under each heading of dbt's graph. */
export function graphSections({ nodes, operations }: Manifest): Record<string, AnyNode[]> {
  const all: AnyNode[] = [...nodes.values(), ...operations.start, ...operations.end];
  const section = (...kinds: AnyNode["kind"][]) => all.filter(({ kind }) => kinds.includes(kind));
  return {
    nodes: section("model", "snapshot", "analysis", "test", "seed", "operation"),
    sources: section("source"),
    exposures: section("exposure"),
    unit_tests: section("unit_test"),
  };
}

/** `graph` in a template. */
export function graphJson(manifest: Manifest): Values {
  const sections = Object.entries(graphSections(manifest)).map(([heading, nodes]) => [
    heading,
    Object.fromEntries(nodes.map((node) => [node.id, nodeJson(manifest.project, node)])),
  ]);
  return { ...Object.fromEntries(sections), ...declarationsJson(manifest), functions: {} };
}
