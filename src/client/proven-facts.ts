import type { DataTestNode, Manifest, SourceNode } from "../compile/manifest.ts";
import type { TableNode } from "./named-tables.ts";

/** What a table's tests and contract show of one of its columns. */
export interface ProvenFacts {
  readonly notNull: boolean;
  /** As written in `accepted_values`. */
  readonly accepted?: readonly unknown[];
}

type FactFinder = (node: TableNode | SourceNode, column: string) => ProvenFacts;

export function provenFacts({ nodes }: Manifest): FactFinder {
  const key = (id: string, column: string) => `${id}\0${column.replace(/^"(.*)"$/s, "$1").toLowerCase()}`;
  const tests = new Map<string, NonNullable<DataTestNode["generic"]>[]>();
  for (const node of nodes.values()) {
    if (node.kind !== "test" || node.generic?.column === undefined || !isProof(node)) continue;
    const column = key(node.generic.attachedTo, node.generic.column);
    tests.set(column, [...(tests.get(column) ?? []), node.generic]);
  }
  return (node, column) => {
    const own = tests.get(key(node.id, column)) ?? [];
    const { values, quote = true } = own.find(({ name }) => name === "accepted_values")?.arguments ?? {};
    // Unquoted text is SQL, whose value is not known here.
    const literal = Array.isArray(values) && (quote || values.every((value) => typeof value !== "string"));
    return {
      notNull: own.some(({ name }) => name === "not_null") || contractForbidsNull(node, column),
      ...(literal && { accepted: values }),
    };
  };
}

/** A test that only warns, lets some rows through or looks at only some proves nothing of the rest. */
function isProof({ config: { test }, generic }: DataTestNode): boolean {
  if (!test || (generic?.namespace ?? "dbt") !== "dbt") return false;
  const failsOnOneRow = /^(!=0|<>0|>0|>=1)$/.test(test.error_if.replaceAll(" ", "")) && test.fail_calc === "count(*)";
  return test.severity === "error" && failsOnOneRow && !test.where && test.limit !== 0;
}

function contractForbidsNull(node: TableNode | SourceNode, column: string): boolean {
  if (node.kind !== "model" || !node.config.contract.enforced || node.config.materialized === "ephemeral") return false;
  const same = (name: string) => name.toLowerCase() === column.toLowerCase();
  const rules = [
    ...node.columns.filter(({ name }) => same(name)).flatMap(({ constraints }) => constraints),
    ...node.constraints.filter(({ columns }) => columns.some(same)),
  ];
  return rules.some(({ type }) => type === "not_null" || type === "primary_key");
}
