import { at } from "../../base/faults.ts";
import type { AnyNode, Node } from "../manifest.ts";
import type { InputNode } from "../runtime.ts";
import type { Compilation, Use } from "./draft.ts";
import type { Linked } from "./link.ts";

type Problem = readonly [message: string, hint: string];

/** Fills in each model's `streams`, and refuses a `stream()` that could not know which rows are new. Takes parents first. */
export function withStreams(compilation: Compilation, ordered: readonly Linked<Node>[]): Node[] {
  const inlined = new Map<string, readonly string[]>();
  return ordered.map(({ node, inputs }) => {
    const report = (use: Use, [message, hint]: Problem) =>
      compilation.faults.push({ message, hint, ...at(use.place()), node: node.name });
    const streams = new Set<string>();
    for (const { use, target } of inputs) {
      const unreadable = use.reading && inputProblem(use, target);
      if (unreadable) report(use, unreadable);
      const through = use.aside ? [] : (inlined.get(target.id) ?? []);
      const added = use.reading === "stream" ? [target.id] : through;
      if (added.length === 0 || unreadable) continue;
      const misplaced = use.aside ? IN_HOOK : consumerProblem(node, use.reading ? undefined : target);
      if (misplaced) report(use, misplaced);
      for (const id of added) streams.add(id);
    }
    if (node.kind !== "model" || streams.size === 0) return node;
    if (node.config.materialized === "ephemeral") inlined.set(node.id, [...streams]);
    return { ...node, streams: [...streams] };
  });
}

const IN_HOOK: Problem = ["A hook cannot use stream().", "Read the new rows in the model's own query."];

function inputProblem({ reading }: Use, target: InputNode): Problem | undefined {
  const { materialized, incremental_strategy: strategy } = target.config;
  const what =
    target.kind !== "model"
      ? `a ${target.kind}`
      : materialized === "incremental"
        ? `incremental by ${strategy}`
        : materialized === "ephemeral"
          ? materialized
          : `a ${materialized}`;
  if (reading === "loaded_files") {
    if (target.kind === "model" && materialized === "incremental") return undefined;
    return [
      `loaded_files() takes an incremental model, and "${target.name}" is ${what}.`,
      "Name the model that streams the files.",
    ];
  }
  if (reading !== "stream") return undefined;
  if (target.kind === "source") {
    if (target.files) return undefined;
    return [
      `stream() takes a source that is read from files, and ${target.sourceName}.${target.name} is not.`,
      "Give the source a `location` and `files`, or filter it under is_incremental().",
    ];
  }
  if (
    target.kind === "model" &&
    materialized === "incremental" &&
    (strategy === "append" || strategy === "insert_only")
  ) {
    return undefined;
  }
  return [
    `stream() takes a model whose rows are only ever added, and "${target.name}" is ${what}.`,
    "Make it incremental by append or insert_only, or read all of it with ref().",
  ];
}

function consumerProblem(node: AnyNode, through: InputNode | undefined): Problem | undefined {
  if (node.kind !== "model" && node.kind !== "snapshot") return undefined;
  const { materialized, incremental_strategy: strategy } = node.config;
  const batched = materialized === "incremental" && strategy === "microbatch";
  if (materialized === "ephemeral" || (materialized === "incremental" && !batched)) return undefined;
  const via = through ? ` It streams through the ephemeral model "${through.name}".` : "";
  if (batched)
    return [`A microbatch model cannot use stream().${via}`, "Its batches already choose their rows by event_time."];
  return [
    `stream() belongs in an incremental model, and "${node.name}" is a ${materialized}.${via}`,
    'Set materialized="incremental", or read all the rows without stream().',
  ];
}
